import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { bindRuntime, wantsRuntime } from '../decorators/runtime-binding.js';
import type { Listener } from '../runtime/event-bus.js';
import { listenerMark } from '../decorators/listener-decorator.js';
import type { Runtime } from '../runtime/runtime.js';
import type { ComponentFinder } from './component-finder.js';

/** Starts and stops the runtime with the Nest application. */
export class RuntimeLifecycle implements OnModuleInit, OnApplicationShutdown {
  constructor(
    private readonly runtime: Runtime,
    private readonly finder: ComponentFinder,
  ) {
    // A testing module that is compiled but never initialised has listeners too.
    runtime.events.discover = () => this.findListeners();
  }

  async onModuleInit(): Promise<void> {
    // Nest injects no properties into what `useFactory` and `useValue` provide.
    for (const { prototype, singleton } of this.finder.components()) {
      if (singleton && wantsRuntime(prototype)) bindRuntime(singleton, this.runtime);
    }
    this.findListeners();
    this.runtime.events.discover = undefined;
    await this.runtime.start();
  }

  onApplicationShutdown(): void {
    this.runtime.stop();
  }

  private findListeners(): void {
    const listeners = this.finder.methods(listenerMark).flatMap(({ value, label, call }) => {
      const { names, condition, phase = 'AFTER_COMMIT', order = 0, async = false, fallbackExecution = true } = value;
      const listener: Listener = {
        label,
        phase,
        order,
        async,
        fallbackExecution,
        call: condition ? async (payload, event) => (await condition(payload, event)) && call(payload, event) : call,
      };
      return names.map((name) => [name, listener] as const);
    });
    this.runtime.events.setListeners(listeners);
  }
}
