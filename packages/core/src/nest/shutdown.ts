import { Inject, Module, type OnModuleDestroy, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { placeModule } from './nest-internals.js';

/** Stops the background work of oncommit's packages while every provider that it may call is still whole. */
export class Shutdown {
  private readonly stops: (() => Promise<void>)[] = [];
  private stopping: Promise<void> | undefined;

  /** `stop` runs, and is waited for, before the `onModuleDestroy` of any module of the user's. */
  beforeModulesAreDestroyed(stop: () => Promise<void>): void {
    this.stops.push(stop);
  }

  begin(): Promise<void> {
    return (this.stopping ??= this.stopAll());
  }

  private async stopAll(): Promise<void> {
    const outcomes = await Promise.allSettled(this.stops.map((stop) => stop()));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}

/**
 * Nest 10 destroys modules in the order that it initialised them, and later releases in reverse. With one of these at
 * each end of that order, the shutdown always begins first.
 */
function moduleAt(end: 'first' | 'last'): Type {
  @Module({})
  class TransactionalShutdownModule implements OnModuleDestroy {
    constructor(
      @Inject(Shutdown) private readonly shutdown: Shutdown,
      @Inject(ModulesContainer) modules: ModulesContainer,
    ) {
      placeModule(modules, TransactionalShutdownModule, end);
    }

    onModuleDestroy(): Promise<void> {
      return this.shutdown.begin();
    }
  }
  return TransactionalShutdownModule;
}

export const SHUTDOWN_MODULES = [moduleAt('first'), moduleAt('last')];
