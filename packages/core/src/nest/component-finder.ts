import { ContextIdFactory, ModuleRef, type ModulesContainer } from '@nestjs/core';
import { labelOf } from '../decorators/method-layers.js';
import type { MethodMark } from '../decorators/method-marks.js';
import { TransactionSetupError } from '../common/errors.js';
import {
  isFactory,
  Originals,
  stateOf,
  waitsForNest,
  wrappersOf,
  type NestModule,
  type Wrapper,
} from './nest-internals.js';

/** A provider or controller of the application. */
export interface Component {
  readonly prototype: object;
  /** Nest has yet to make it, or a singleton that it needs, so it cannot be called. */
  readonly isPending: boolean;
  /** The one instance of a singleton, once Nest has made it. */
  readonly singleton: object | undefined;
  /** The singleton, or a new instance of a request-scoped or transient one, whose `REQUEST` is `request`. */
  resolve(request?: unknown): object | Promise<object>;
}

export interface MarkedMethod<Value> {
  readonly value: Value;
  /** `Class.method`. */
  readonly label: string;
  readonly prototype: object;
  readonly key: string | symbol;
  /** Calls it synchronously on a singleton. A request-scoped provider gets the first argument as its `REQUEST`. */
  call(...args: unknown[]): unknown;
}

/** Finds the decorated providers and controllers of one application, in every scope. */
export class ComponentFinder {
  private readonly originals = new Originals();

  constructor(private readonly modules: ModulesContainer) {}

  /** Whether Nest is still making providers. */
  get hasPending(): boolean {
    return this.providers().some(({ wrapper }) => stateOf(wrapper) === 'pending');
  }

  /** Those whose class is known. For a singleton from a factory, that is once the factory has returned. */
  components(): Component[] {
    return this.watch()();
  }

  methods<Value>(mark: MethodMark<Value>): MarkedMethod<Value>[] {
    return markedMethods(this.components(), mark);
  }

  /** Returns a function that gives, at each call, the accepted components that it has not given before. */
  watch(accepts: (component: Component) => boolean = () => true): () => Component[] {
    const given = new Set<Wrapper>();
    return () => {
      // Several providers may hand out one object.
      const providers = this.providers();
      const instances = new Set<unknown>(
        providers.flatMap(({ wrapper, latest }) => (given.has(wrapper) ? [wrapper.instance, latest.instance] : [])),
      );
      const found: Component[] = [];
      for (const { wrapper, module } of providers) {
        const component = given.has(wrapper) ? undefined : describe(wrapper, module, this.modules);
        if (!component || !accepts(component)) continue;
        given.add(wrapper);
        if (component.singleton && instances.has(component.singleton)) continue;
        instances.add(component.singleton);
        found.push(component);
      }
      return found;
    };
  }

  /** The marked methods of the providers that are still to be made, as far as their classes or tokens tell. */
  expectedMethods<Value>(mark: MethodMark<Value>): { value: Value; label: string }[] {
    return this.providers().flatMap(({ wrapper }) => {
      const prototype = stateOf(wrapper) === 'pending' ? declaredPrototypeOf(wrapper) : undefined;
      return prototype ? mark.on(prototype).map(({ key, value }) => ({ value, label: labelOf(prototype, key) })) : [];
    });
  }

  /** A provider that a lazy load has made again counts once, as the original, which had its lifecycle hooks. */
  private providers(): { wrapper: Wrapper; latest: Wrapper; module: NestModule }[] {
    return [...wrappersOf(this.modules)].map(([latest, module]) => ({
      wrapper: this.originals.of(latest, module),
      latest,
      module,
    }));
  }
}

export function markedMethods<Value>(components: Component[], mark: MethodMark<Value>): MarkedMethod<Value>[] {
  return components.flatMap(({ prototype, resolve }) =>
    mark.on(prototype).map(({ key, value }) => {
      const callOn = (instance: object, args: unknown[]): unknown =>
        Reflect.apply(Reflect.get(instance, key), instance, args);
      const call = (...args: unknown[]): unknown => {
        const instance = resolve(args[0]);
        return instance instanceof Promise ? instance.then((made) => callOn(made, args)) : callOn(instance, args);
      };
      return { value, label: labelOf(prototype, key), prototype, key, call };
    }),
  );
}

/** What a provider says of its instances before there is one. A factory says it only by having a class as its token. */
export function declaredPrototypeOf(wrapper: Wrapper): object | undefined {
  const type: unknown = isFactory(wrapper) ? wrapper.token : wrapper.metatype;
  return typeof type === 'function' ? type.prototype : undefined;
}

function describe(wrapper: Wrapper, module: NestModule, modules: ModulesContainer): Component | undefined {
  const state = stateOf(wrapper);
  if (state === 'singleton') {
    const singleton: unknown = wrapper.instance;
    if (typeof singleton !== 'object' || singleton === null) return undefined;
    const prototype: object | null = Object.getPrototypeOf(singleton);
    return prototype
      ? { prototype, isPending: false, singleton, resolve: () => wrapper.instance as object }
      : undefined;
  }
  const prototype = state === 'pending' && isFactory(wrapper) ? undefined : declaredPrototypeOf(wrapper);
  return (
    prototype && {
      prototype,
      get isPending() {
        return waitsForNest(wrapper, modules);
      },
      singleton: undefined,
      resolve: resolverOf(wrapper, module),
    }
  );
}

function resolverOf(wrapper: Wrapper, module: NestModule): Component['resolve'] {
  return (request) => {
    const state = stateOf(wrapper);
    if (state === 'singleton') return wrapper.instance as object;
    if (state === 'pending') {
      throw new TransactionSetupError(
        `${String(wrapper.name)} is needed before Nest has made it. Inject it into the factory that needs it, or do ` +
          'that work in onModuleInit.',
      );
    }
    const reference = module.getProviderByKey<ModuleRef>(ModuleRef).instance;
    const contextId = ContextIdFactory.create();
    reference.registerRequestByContextId(request, contextId);
    return reference.resolve(wrapper.token, contextId);
  };
}
