import { Module, type DynamicModule, type InjectionToken } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { AsyncModuleOptions } from '@oncommit/core';
import { ComponentFinder, Discovery, optionsProvider, refuseExtra } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import type { WorkflowModuleOptions, WorkflowOptions } from '../engine/options.js';
import { Registry, type Registration } from '../engine/registry.js';
import { WorkflowEngine } from '../engine/workflow-engine.js';
import { WorkflowSetupError } from '../errors.js';
import { extensionMark } from './hook-decorators.js';
import { workflowOn } from './workflow-decorator.js';

const OPTIONS = Symbol('WorkflowModuleOptions');

/** Runs the application's `@Workflow` providers. Import it once, beside `TransactionalModule` and `OutboxModule`. */
@Module({})
export class WorkflowModule {
  static register(options?: WorkflowModuleOptions): DynamicModule;
  static register(options: WorkflowModuleOptions = {}, ...extra: unknown[]): DynamicModule {
    refuseExtra('WorkflowModule.register', extra, 'one object of options');
    return this.registerAsync({ useFactory: () => options });
  }

  static registerAsync(options: AsyncModuleOptions<WorkflowModuleOptions>): DynamicModule {
    const optional = (token: InjectionToken): { token: InjectionToken; optional: true } => ({ token, optional: true });
    return {
      module: WorkflowModule,
      global: true,
      imports: options.imports,
      providers: [
        optionsProvider(OPTIONS, options),
        {
          provide: Registry,
          inject: [OPTIONS, ModuleRef, optional(ComponentFinder), optional(Outbox)],
          useFactory: createRegistry,
        },
        {
          provide: WorkflowEngine,
          inject: [Registry, optional(Outbox)],
          useFactory: (registry: Registry, outbox: Outbox) => new WorkflowEngine(registry, outbox),
        },
        {
          provide: Symbol('WorkflowLifecycle'),
          inject: [Registry, optional(Discovery)],
          useFactory: (registry: Registry, discovery: Discovery) => ({
            onModuleInit: discovery.addSearch(() => registry.refresh()),
          }),
        },
      ],
      exports: [WorkflowEngine],
    };
  }
}

function createRegistry(
  options: WorkflowModuleOptions,
  modules: ModuleRef,
  finder?: ComponentFinder,
  outbox?: Outbox,
): Registry {
  if (finder && outbox) return new Registry(engineOf(outbox), options, () => discover(finder, modules));
  throw new WorkflowSetupError(
    "WorkflowModule needs TransactionalModule from '@oncommit/core' and OutboxModule from '@oncommit/outbox'. " +
      'Import both in your root module.',
  );
}

function discover(finder: ComponentFinder, modules: ModuleRef): Registration[] {
  const extensions = finder.methods(extensionMark).map(({ value, label, call }) => ({ ...value, label, call }));
  return finder.components().flatMap(({ prototype, singleton, resolve }) => {
    const mark = workflowOn(prototype);
    if (!mark) return [];
    const { definition, options } = mark;
    const label = prototype.constructor.name;
    return {
      label,
      definition,
      options: { ...options, store: findStore(options.store, modules, label) },
      handlers: { model: singleton ?? prototype, resolve },
      extensions: extensions.filter(({ workflow }) => workflow === definition.name),
    };
  });
}

function findStore(store: WorkflowOptions['store'], modules: ModuleRef, label: string): WorkflowOptions['store'] {
  if (typeof store === 'object') return store;
  try {
    return modules.get(store, { strict: false });
  } catch (cause) {
    const name = typeof store === 'function' ? store.name : String(store);
    throw new WorkflowSetupError(`The store of ${label}, ${name}, must be a singleton among a module's providers.`, {
      cause,
    });
  }
}
