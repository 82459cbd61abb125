import type { OnApplicationBootstrap, OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import { transactionOptionsOf, type ComponentFinder } from '@oncommit/core/internal';
import type { Engine } from '../engine/engine.js';
import { Listener } from '../listeners/listener.js';
import { define, durableMark } from '../listeners/durable-listener.js';

/** Starts and stops the outbox with the Nest application. */
export class OutboxLifecycle implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly found = new Set<string>();

  constructor(
    private readonly engine: Engine,
    private readonly finder: ComponentFinder,
  ) {
    engine.discover = () => this.findListeners();
  }

  /** A use of the outbox while Nest was still making providers cannot have found all listeners. */
  async onModuleInit(): Promise<void> {
    this.findListeners();
    await this.engine.recordListeners();
    await this.engine.follow();
  }

  /** Listeners run only once every provider is initialised. */
  onApplicationBootstrap(): Promise<void> {
    return this.engine.start();
  }

  /** The first step of shutdown, so the pool is still open. */
  onModuleDestroy(): Promise<void> {
    return this.engine.stop();
  }

  private findListeners(): void {
    const { directory, settings } = this.engine;
    const earlier = new Set(this.found);
    for (const { value, label, prototype, key, call } of this.finder.methods(durableMark)) {
      const identity = `${label} ${value.options.id}`;
      if (earlier.has(identity)) continue;
      const options = { ...value.options, transaction: transactionOptionsOf(prototype, key) };
      directory.add(new Listener(define(label, value.events, options, call), settings));
      this.found.add(identity);
    }
  }
}
