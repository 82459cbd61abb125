import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { TransactionSetupError } from '../common/errors.js';
import { holdWarnings, reviewClass } from '../decorators/overrides.js';
import { wantsRuntime } from '../decorators/runtime-binding.js';
import type { Database } from '../runtime/database.js';
import type { Runtime } from '../runtime/runtime.js';
import type { ComponentFinder } from './component-finder.js';
import type { Discovery } from './discovery.js';
import type { FactoryProviders } from './factory-providers.js';
import { LocalListeners } from './local-listeners.js';
import { markLoaded, wrappersOf } from './nest-internals.js';

/** Joins the runtime to the Nest application, and starts and stops it with that. */
export class RuntimeLifecycle implements OnModuleInit, OnApplicationShutdown {
  private attached: { runtime: Runtime; start(): Promise<void> } | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly finder: ComponentFinder,
    private readonly discovery: Discovery,
    private readonly factories: FactoryProviders,
  ) {}

  /** From here on decorators and listeners work: in factories, and in a testing module that is never initialised. */
  attach(runtime: Runtime): Runtime {
    if (this.attached) return runtime;
    const releaseWarnings = holdWarnings(runtime);
    const { factories } = this;
    factories.use(runtime);
    const isCopy = this.discovery.isInLazyLoad;
    const listeners = (runtime.events.search = new LocalListeners(runtime, this.finder, this.discovery));
    const bindProviders = (): void => {
      factories.bindAll();
      // Also the classes that have no instance yet, such as a request-scoped controller.
      for (const { prototype } of this.finder.components())
        if (wantsRuntime(prototype)) reviewClass(prototype, runtime);
    };
    bindProviders();
    const search = this.discovery.addSearch(async () => {
      if (isCopy && this.discovery.lacksRecorder(runtime)) refuseEvents(runtime);
      bindProviders();
      await listeners.search();
    });
    const eager = [...wrappersOf(this.modules)].map(([wrapper]) => wrapper);
    const start = async (): Promise<void> => {
      markLoaded(eager);
      bindProviders();
      releaseWarnings();
      await runtime.start();
      await search();
    };
    this.attached = { runtime, start };
    return runtime;
  }

  async onModuleInit(): Promise<void> {
    await this.attached?.start();
  }

  onApplicationShutdown(): void {
    this.attached?.runtime.stop();
  }
}

/** The application's outbox belongs to the original runtime, so no durable listener would hear this one's events. */
function refuseEvents({ events, databases }: Runtime): void {
  events.recorder ??= {
    database: [...databases.values()][0] as Database,
    record({ event }) {
      throw new TransactionSetupError(
        `${JSON.stringify(event.name)} cannot reach the outbox: a lazy module imports the module that registers ` +
          'TransactionalModule, so this release of Nest has made it again. It is global: remove that import.',
      );
    },
  };
}
