import { Module, type DynamicModule } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { RUNTIME } from '../decorators/runtime-binding.js';
import { TransactionSetupError } from '../common/errors.js';
import { TransactionalEventPublisher } from '../facade/publisher.js';
import type { TransactionalModuleOptions } from '../runtime/module-options.js';
import type { Runtime } from '../runtime/runtime.js';
import { TransactionManager } from '../facade/transaction-manager.js';
import { optionsProvider, type AsyncModuleOptions } from './async-options.js';
import { ComponentFinder } from './component-finder.js';
import { RuntimeLifecycle } from './runtime-lifecycle.js';

const OPTIONS = Symbol('TransactionalModuleOptions');

/** Turns on `@Transactional` and transactional events for the whole application. Import it once. */
@Module({})
export class TransactionalModule {
  static register(options: TransactionalModuleOptions): DynamicModule {
    return this.registerAsync({ useFactory: () => options });
  }

  static registerAsync(options: AsyncModuleOptions<TransactionalModuleOptions>): DynamicModule {
    return {
      module: TransactionalModule,
      global: true,
      imports: options.imports,
      providers: [
        optionsProvider(OPTIONS, options),
        {
          provide: ComponentFinder,
          inject: [ModulesContainer],
          useFactory: (modules: ModulesContainer) => new ComponentFinder(modules),
        },
        {
          provide: TransactionManager,
          inject: [OPTIONS, ModulesContainer],
          useFactory: (resolved: TransactionalModuleOptions, modules: ModulesContainer) => {
            assertImportedOnce(modules);
            return new TransactionManager(resolved);
          },
        },
        { provide: RUNTIME, inject: [TransactionManager], useFactory: ({ runtime }: TransactionManager) => runtime },
        {
          provide: TransactionalEventPublisher,
          inject: [TransactionManager],
          useFactory: (manager: TransactionManager) => new TransactionalEventPublisher(manager),
        },
        {
          provide: RuntimeLifecycle,
          inject: [RUNTIME, ComponentFinder],
          useFactory: (runtime: Runtime, finder: ComponentFinder) => new RuntimeLifecycle(runtime, finder),
        },
      ],
      exports: [TransactionManager, TransactionalEventPublisher, RUNTIME, ComponentFinder],
    };
  }
}

/** Each registration has transactions of its own, which the providers that got the other one would not join. */
function assertImportedOnce(modules: ModulesContainer): void {
  const registered = [...modules.values()].filter((module) => module.providers.has(OPTIONS));
  if (registered.length <= 1) return;
  throw new TransactionSetupError(
    `TransactionalModule is registered ${registered.length} times in one application. It is global: register it ` +
      'once, in the root module, and give several databases by name: { adapters: { default: a, reporting: b } }.',
  );
}
