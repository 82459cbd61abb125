import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { holdWarnings, reviewClass } from '../decorators/overrides.js';
import { wantsRuntime } from '../decorators/runtime-binding.js';
import type { Runtime } from '../runtime/runtime.js';
import type { ComponentFinder } from './component-finder.js';
import type { Discovery } from './discovery.js';
import { FactoryProviders } from './factory-providers.js';
import { LocalListeners } from './local-listeners.js';
import { markLoaded, wrappersOf } from './nest-internals.js';

/** Joins the runtime to the Nest application, and starts and stops it with that. */
export class RuntimeLifecycle implements OnModuleInit, OnApplicationShutdown {
  private attached: { runtime: Runtime; start(): Promise<void> } | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly finder: ComponentFinder,
    private readonly discovery: Discovery,
  ) {}

  /** From here on decorators and listeners work: in factories, and in a testing module that is never initialised. */
  attach(runtime: Runtime): Runtime {
    if (this.attached) return runtime;
    const releaseWarnings = holdWarnings(runtime);
    const factories = new FactoryProviders(this.modules, runtime);
    const listeners = (runtime.events.search = new LocalListeners(runtime, this.finder, this.discovery));
    const bindProviders = (): void => {
      factories.bindAll();
      // Also the classes that have no instance yet, such as a request-scoped controller.
      for (const { prototype } of this.finder.components())
        if (wantsRuntime(prototype)) reviewClass(prototype, runtime);
    };
    bindProviders();
    const search = this.discovery.addSearch(async () => {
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
