import { Module, type DynamicModule } from '@nestjs/common';
import type { AsyncModuleOptions } from '@oncommit/core';
import { Discovery, optionsProvider, refuseExtra, Shutdown } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { BrokerSetupError } from '../errors.js';
import { Inbox } from '../inbound/inbox.js';
import type { BrokersOptions } from '../options.js';
import { Routes } from './routes.js';

const OPTIONS = Symbol('BrokersOptions');

/** Routes events to and from brokers. Import it once, beside `TransactionalModule` and `OutboxModule`. */
@Module({})
export class BrokersModule {
  static register(options: BrokersOptions): DynamicModule;
  static register(options: BrokersOptions, ...extra: unknown[]): DynamicModule {
    refuseExtra('BrokersModule.register', extra, 'one object of options');
    return this.registerAsync({ useFactory: () => options });
  }

  static registerAsync(options: AsyncModuleOptions<BrokersOptions>): DynamicModule {
    return {
      module: BrokersModule,
      global: true,
      imports: options.imports,
      providers: [
        optionsProvider(OPTIONS, options),
        {
          provide: Routes,
          inject: [OPTIONS, ...[Outbox, Discovery, Shutdown].map((token) => ({ token, optional: true }))],
          useFactory: createRoutes,
        },
        { provide: Inbox, inject: [Routes], useFactory: ({ inbox }: Routes) => inbox },
      ],
      exports: [Inbox],
    };
  }
}

function createRoutes(
  options: BrokersOptions,
  outbox: Outbox | undefined,
  discovery: Discovery,
  shutdown: Shutdown,
): Routes {
  if (!outbox) throw new BrokerSetupError('BrokersModule needs the outbox. Import OutboxModule.register() too.');
  return new Routes(options, engineOf(outbox), discovery, shutdown);
}
