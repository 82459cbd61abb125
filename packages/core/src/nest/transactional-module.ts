import { Module, type DynamicModule } from '@nestjs/common';
import { LazyModuleLoader, ModulesContainer } from '@nestjs/core';
import { RUNTIME } from '../decorators/runtime-binding.js';
import { TransactionSetupError } from '../common/errors.js';
import { TransactionalEventPublisher } from '../facade/publisher.js';
import type { TransactionalModuleOptions } from '../runtime/module-options.js';
import { TransactionManager } from '../facade/transaction-manager.js';
import { refuseExtra } from '../common/extra-arguments.js';
import { optionsProvider, type AsyncModuleOptions } from './async-options.js';
import { ComponentFinder } from './component-finder.js';
import { Discovery } from './discovery.js';
import { FactoryProviders } from './factory-providers.js';
import { perApplication } from './nest-internals.js';
import { RuntimeLifecycle } from './runtime-lifecycle.js';
import { Shutdown, SHUTDOWN_MODULES } from './shutdown.js';

const OPTIONS = Symbol('TransactionalModuleOptions');
const discoveryOf = perApplication<Discovery>();
const factoriesOf = perApplication<FactoryProviders>();

/** Turns on `@Transactional` and transactional events for the whole application. Import it once. */
@Module({})
export class TransactionalModule {
  static register(options: TransactionalModuleOptions): DynamicModule;
  static register(options: TransactionalModuleOptions, ...extra: unknown[]): DynamicModule {
    refuseExtra('TransactionalModule.register', extra, 'one object of options');
    return this.registerAsync({ useFactory: () => options });
  }

  static registerAsync(options: AsyncModuleOptions<TransactionalModuleOptions>): DynamicModule;
  static registerAsync(options: AsyncModuleOptions<TransactionalModuleOptions>, ...extra: unknown[]): DynamicModule {
    refuseExtra('TransactionalModule.registerAsync', extra, 'one object of options');
    return {
      module: TransactionalModule,
      global: true,
      imports: [...(options.imports ?? []), ...SHUTDOWN_MODULES],
      providers: [
        optionsProvider(OPTIONS, options),
        Shutdown,
        {
          provide: ComponentFinder,
          inject: [ModulesContainer],
          useFactory: (modules: ModulesContainer) => new ComponentFinder(modules),
        },
        {
          provide: Discovery,
          inject: [ModulesContainer, LazyModuleLoader],
          useFactory: (modules: ModulesContainer, loader: LazyModuleLoader) =>
            discoveryOf(modules, () => new Discovery(modules, loader)),
        },
        {
          provide: RuntimeLifecycle,
          inject: [ModulesContainer, ComponentFinder, Discovery],
          useFactory: (modules: ModulesContainer, finder: ComponentFinder, discovery: Discovery) =>
            new RuntimeLifecycle(
              modules,
              finder,
              discovery,
              factoriesOf(modules, () => new FactoryProviders(modules)),
            ),
        },
        {
          provide: TransactionManager,
          inject: [OPTIONS, ModulesContainer, RuntimeLifecycle],
          useFactory: (
            resolved: TransactionalModuleOptions,
            modules: ModulesContainer,
            lifecycle: RuntimeLifecycle,
          ) => {
            assertImportedOnce(modules);
            const manager = new TransactionManager(resolved);
            // Here, since a factory may use the manager before any provider that depends on it is made.
            lifecycle.attach(manager.runtime);
            return manager;
          },
        },
        {
          provide: RUNTIME,
          inject: [TransactionManager, RuntimeLifecycle],
          // A test may have overridden the manager.
          useFactory: ({ runtime }: TransactionManager, lifecycle: RuntimeLifecycle) => lifecycle.attach(runtime),
        },
        {
          provide: TransactionalEventPublisher,
          inject: [TransactionManager],
          useFactory: (manager: TransactionManager) => new TransactionalEventPublisher(manager),
        },
      ],
      exports: [TransactionManager, TransactionalEventPublisher, RUNTIME, ComponentFinder, Discovery, Shutdown],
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
