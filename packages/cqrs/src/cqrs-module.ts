import { Logger, Module, type DynamicModule, type InjectionToken } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { EventBus, UnhandledExceptionBus } from '@nestjs/cqrs';
import { TransactionManager, TransactionSetupError } from '@oncommit/core';
import { Discovery, refuseExtra } from '@oncommit/core/internal';
import { holdEvents } from './hold-events.js';

const logger = new Logger('TransactionalCqrsModule');

/** Makes the events of `@nestjs/cqrs` wait for the commit. Import it once, beside `CqrsModule` and `TransactionalModule`. */
@Module({})
export class TransactionalCqrsModule {
  static register(): DynamicModule;
  static register(...extra: unknown[]): DynamicModule {
    refuseExtra('TransactionalCqrsModule.register', extra, 'no options');
    // Optional, so that `connect` is the one to report a missing module.
    const optional = (token: InjectionToken): { token: InjectionToken; optional: true } => ({ token, optional: true });
    return {
      module: TransactionalCqrsModule,
      // Nest initialises global modules first, so the buses are held before other modules' hooks can publish.
      global: true,
      providers: [
        {
          provide: Symbol('CqrsLifecycle'),
          inject: [ModulesContainer, ...[TransactionManager, Discovery, EventBus, UnhandledExceptionBus].map(optional)],
          useFactory: connect,
        },
      ],
    };
  }
}

function connect(
  modules: ModulesContainer,
  manager: TransactionManager | undefined,
  discovery: Discovery | undefined,
  globalBus: EventBus | undefined,
  globalExceptions: UnhandledExceptionBus | undefined,
): { onModuleInit(): Promise<void> } {
  if (!manager || !discovery) {
    throw new TransactionSetupError(
      "TransactionalCqrsModule needs TransactionalModule from '@oncommit/core'. Import it in your root module.",
    );
  }
  const hold = (bus: EventBus, exceptions: UnhandledExceptionBus | undefined): void =>
    holdEvents(bus, manager.runtime.events, (cause, exception) => {
      exceptions?.publish({ cause, exception });
      logger.error(`${cause?.constructor?.name} was published outside a transaction, and refused.`, exception);
    });
  if (globalBus) hold(globalBus, globalExceptions);

  // An application that imports CqrsModule both with and without forRoot() has two buses.
  const search = async (): Promise<void> => {
    const owners = [...modules.values()].filter(({ providers }) => providers.has(EventBus));
    if (owners.length === 0) {
      throw new TransactionSetupError(
        "TransactionalCqrsModule found no EventBus. Import CqrsModule from '@nestjs/cqrs' in your root module, and " +
          'check that only one copy of that package is installed.',
      );
    }
    for (const { providers } of owners) {
      const bus: unknown = providers.get(EventBus)?.instance;
      if (bus instanceof EventBus) hold(bus, providers.get(UnhandledExceptionBus)?.instance as UnhandledExceptionBus);
    }
  };
  return { onModuleInit: discovery.addSearch(search) };
}
