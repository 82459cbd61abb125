import type { ModulesContainer } from '@nestjs/core';
import { discoverableIn } from '../decorators/method-marks.js';
import { bindRuntime, ownRuntimeOf, wantsRuntime } from '../decorators/runtime-binding.js';
import { TransactionSetupError } from '../common/errors.js';
import type { Runtime } from '../runtime/runtime.js';
import { declaredPrototypeOf } from './component-finder.js';
import { isFactory, stateOf, transientInstancesOf, wrapFactory, wrappersOf, type Wrapper } from './nest-internals.js';

/** Gives the runtime to what `useFactory` and `useValue` provide, since Nest injects no properties into those. */
export class FactoryProviders {
  private readonly wrapped = new WeakSet<Wrapper>();
  /** There are several only if a lazy load has had Nest make `TransactionalModule`'s providers again. */
  private readonly runtimes: Runtime[] = [];

  constructor(private readonly modules: ModulesContainer) {}

  /** Providers that Nest makes from now on get `runtime`. Earlier ones keep theirs, which goes with their ORM client. */
  use(runtime: Runtime): void {
    this.runtimes.push(runtime);
  }

  /** Binds the instances that exist, and has the factories bind those that they make later. */
  bindAll(): void {
    const runtime = this.runtimes.at(-1) as Runtime;
    for (const [wrapper] of wrappersOf(this.modules)) {
      const state = stateOf(wrapper);
      if (state === 'singleton') this.bind(wrapper.instance, runtime);
      if (state === 'singleton' || !isFactory(wrapper)) continue;
      for (const instance of transientInstancesOf(wrapper)) this.accept(wrapper, instance, runtime);
      if (!this.wrapped.has(wrapper)) this.wrap(wrapper, runtime);
    }
  }

  private wrap(wrapper: Wrapper, runtime: Runtime): void {
    this.wrapped.add(wrapper);
    wrapFactory(wrapper, (factory) => (...dependencies) => {
      // One of them may come from a factory that was running already when the runtime was made.
      if (stateOf(wrapper) === 'pending') for (const dependency of dependencies) this.bind(dependency, runtime);
      const made = factory.apply(wrapper, dependencies);
      const accept = (value: unknown): unknown => this.accept(wrapper, value, runtime);
      return made instanceof Promise ? made.then(accept) : accept(made);
    });
  }

  private accept(wrapper: Wrapper, instance: unknown, runtime: Runtime): unknown {
    const found = discoverableIn(prototypeOf(instance));
    const isScoped = found && stateOf(wrapper) === 'scoped';
    if (isScoped && found !== discoverableIn(declaredPrototypeOf(wrapper)) && !this.isProvidedElsewhere(instance)) {
      const { name } = found.constructor;
      throw new TransactionSetupError(
        `${name} has listeners or a workflow, but comes from the request-scoped or transient factory of ` +
          `${String(wrapper.name)}, whose class cannot be known at start-up. Use \`provide: ${name}\` for that factory.`,
      );
    }
    this.bind(instance, runtime);
    return instance;
  }

  /** A scoped factory may only choose among other providers, whose listeners are known. */
  private isProvidedElsewhere(instance: unknown): boolean {
    const prototype = prototypeOf(instance);
    return [...wrappersOf(this.modules)].some(
      ([wrapper]) => wrapper.instance === instance || declaredPrototypeOf(wrapper) === prototype,
    );
  }

  private bind(instance: unknown, runtime: Runtime): void {
    const prototype = prototypeOf(instance);
    // A frozen object is refused by name when it is called.
    if (!prototype || !wantsRuntime(prototype) || !Object.isExtensible(instance)) return;
    if (!this.runtimes.includes(ownRuntimeOf(instance) as Runtime)) bindRuntime(instance as object, runtime);
  }
}

function prototypeOf(value: unknown): object | undefined {
  return typeof value === 'object' && value !== null ? (Object.getPrototypeOf(value) ?? undefined) : undefined;
}
