import { Module, type DynamicModule } from '@nestjs/common';
import { TransactionManager, TransactionSetupError, type AsyncModuleOptions } from '@oncommit/core';
import { ComponentFinder, Discovery, optionsProvider, RECORDER, refuseExtra, Shutdown } from '@oncommit/core/internal';
import type { OutboxOptions } from '../options.js';
import { Outbox } from '../engine/outbox.js';
import { OutboxLifecycle } from './outbox-lifecycle.js';

const OPTIONS = Symbol('OutboxOptions');

/** Turns on durable listeners for the whole application. Import it once, beside `TransactionalModule`. */
@Module({})
export class OutboxModule {
  static register(options?: OutboxOptions): DynamicModule;
  static register(options: OutboxOptions = {}, ...extra: unknown[]): DynamicModule {
    refuseExtra('OutboxModule.register', extra, 'one object of options');
    return this.registerAsync({ useFactory: () => options });
  }

  static registerAsync(options: AsyncModuleOptions<OutboxOptions>): DynamicModule {
    return {
      module: OutboxModule,
      global: true,
      imports: options.imports,
      providers: [
        optionsProvider(OPTIONS, options),
        { provide: Outbox, inject: [OPTIONS, { token: TransactionManager, optional: true }], useFactory: createOutbox },
        {
          provide: RECORDER,
          // Optional, so that `createOutbox` is the one to report a missing TransactionalModule.
          inject: [Outbox, ...[ComponentFinder, Discovery, Shutdown].map((token) => ({ token, optional: true }))],
          useFactory: ({ engine }: Outbox, finder: ComponentFinder, discovery: Discovery, shutdown: Shutdown) =>
            new OutboxLifecycle(engine, finder, discovery, shutdown),
        },
      ],
      exports: [Outbox],
    };
  }
}

function createOutbox(options: OutboxOptions, manager: TransactionManager | undefined): Outbox {
  if (manager) return new Outbox(manager, options);
  throw new TransactionSetupError(
    "OutboxModule needs transactions. Import TransactionalModule.register({ adapters }) from '@oncommit/core' too.",
  );
}
