import { Module, type DynamicModule } from '@nestjs/common';
import { TransactionManager, TransactionSetupError, type AsyncModuleOptions } from '@oncommit/core';
import { ComponentFinder, optionsProvider } from '@oncommit/core/internal';
import type { OutboxOptions } from '../options.js';
import { Outbox } from '../engine/outbox.js';
import { OutboxLifecycle } from './outbox-lifecycle.js';

const OPTIONS = Symbol('OutboxOptions');

/** Turns on durable listeners for the whole application. Import it once, beside `TransactionalModule`. */
@Module({})
export class OutboxModule {
  static register(options: OutboxOptions = {}): DynamicModule {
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
          provide: OutboxLifecycle,
          inject: [Outbox, { token: ComponentFinder, optional: true }],
          useFactory: ({ engine }: Outbox, finder: ComponentFinder) => new OutboxLifecycle(engine, finder),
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
