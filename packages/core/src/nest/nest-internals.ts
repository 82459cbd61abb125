import type { ModulesContainer } from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import { Scope, type InjectionToken, type Type } from '@nestjs/common';
import { TransactionSetupError } from '../common/errors.js';

// All that is used of the parts of Nest's container that its manual does not describe.

export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
/** Nest's record of one provider or controller. */
export type Wrapper = NonNullable<ReturnType<NestModule['providers']['get']>>;
export type Factory = (...dependencies: unknown[]) => unknown;

export function* wrappersOf(modules: ModulesContainer): Generator<[Wrapper, NestModule]> {
  for (const module of modules.values()) {
    for (const wrapper of [...module.providers.values(), ...module.controllers.values()]) {
      if (!wrapper.isAlias) yield [wrapper, module];
    }
  }
}

/**
 * Nest 10, and early releases of 11, make every provider of a lazy module and of its imports anew at each load. This
 * tells such a copy from the provider that was there first.
 */
export class Originals {
  private readonly byCollection = new WeakMap<object, Map<unknown, Wrapper>>();

  of(wrapper: Wrapper, { providers, controllers }: NestModule): Wrapper {
    const collection = providers.get(wrapper.token) === wrapper ? providers : controllers;
    const known = this.byCollection.get(collection) ?? new Map<unknown, Wrapper>();
    this.byCollection.set(collection, known);
    // One that is pending may belong to a load that will fail.
    if (!known.has(wrapper.token) && stateOf(wrapper) !== 'pending') known.set(wrapper.token, wrapper);
    return known.get(wrapper.token) ?? wrapper;
  }
}

/** Gives each application one value, although a lazy load may have Nest call our factories again. */
export function perApplication<Value>(): (modules: ModulesContainer, make: () => Value) => Value {
  const values = new WeakMap<ModulesContainer, Value>();
  return (modules, make) => {
    if (!values.has(modules)) values.set(modules, make());
    return values.get(modules) as Value;
  };
}

const loaded = new WeakSet<Wrapper>();

/** From here on these do not count as pending, whatever Nest's own flags say. */
export function markLoaded(wrappers: readonly Wrapper[]): void {
  for (const wrapper of wrappers) loaded.add(wrapper);
}

/** `pending` until Nest has made the singleton, or has found that it depends on the request. */
export function stateOf(wrapper: Wrapper): 'pending' | 'singleton' | 'scoped' {
  if (wrapper.isTransient) return 'scoped';
  if (loaded.has(wrapper) || wrapper.getInstanceByContextId(STATIC_CONTEXT).isResolved) {
    return wrapper.isDependencyTreeStatic() ? 'singleton' : 'scoped';
  }
  // Nest keeps its first answer to `isDependencyTreeStatic`, which is wrong until it knows all the dependencies.
  return [...withDependencies(wrapper)].some(({ scope }) => scope === Scope.REQUEST) ? 'scoped' : 'pending';
}

/** Whether asking for an instance would mean waiting for a singleton that Nest is still making. */
export function waitsForNest(wrapper: Wrapper, modules: ModulesContainer): boolean {
  const needed = new Set([wrapper]);
  for (const next of needed) {
    const state = stateOf(next);
    if (state === 'pending') return true;
    if (state === 'singleton') continue;
    // Nest may not look at a scoped provider's dependencies until the first request, so they are found by token.
    for (const token of tokensNeededBy(next)) {
      for (const { providers } of modules.values()) {
        const dependency = providers.get(token);
        if (dependency) needed.add(dependency);
      }
    }
  }
  return false;
}

function tokensNeededBy({ inject, metatype }: Wrapper): InjectionToken[] {
  const read = <Entry>(key: string): Entry[] => (metatype && Reflect.getMetadata(key, metatype)) ?? [];
  const stated: unknown[] = inject ?? [
    ...read('design:paramtypes'),
    ...read<{ param: unknown }>('self:paramtypes').map(({ param }) => param),
    ...read<{ type: unknown }>('self:properties_metadata').map(({ type }) => type),
  ];
  return stated.map((dependency) => {
    if (typeof dependency !== 'object' || dependency === null) return dependency;
    const { forwardRef, token } = dependency as { forwardRef?: () => unknown; token?: unknown };
    return forwardRef ? forwardRef() : token;
  }) as InjectionToken[];
}

/** The wrapper, and all that it depends on as far as Nest has looked. */
function withDependencies(wrapper: Wrapper): Set<Wrapper> {
  const all = new Set([wrapper]);
  for (const next of all) {
    const properties = (next.getPropertiesMetadata() ?? []).map((property) => property?.wrapper);
    const dependencies = [...(next.getCtorMetadata() ?? []), ...properties, ...(next.getEnhancersMetadata() ?? [])];
    for (const dependency of dependencies) if (dependency) all.add(dependency);
  }
  return all;
}

export function isFactory(wrapper: Wrapper): boolean {
  return Boolean(wrapper.inject) && typeof wrapper.metatype === 'function';
}

/** Nest calls what `wrap` returns in place of the provider's factory, in this application only. */
export function wrapFactory(wrapper: Wrapper, wrap: (factory: Factory) => Factory): void {
  const factory = wrapper.metatype as Factory;
  wrapper.metatype = Object.defineProperty(wrap(factory), 'name', { value: factory.name });
}

/** The instances of a transient provider that singletons were given. */
export function transientInstancesOf(wrapper: Wrapper): unknown[] {
  return wrapper.isTransient ? wrapper.getStaticTransientInstances().map((host) => host?.instance) : [];
}

/** Nest initialises modules by falling distance from the root. Global ones have the largest finite distance. */
export function placeModule(modules: ModulesContainer, type: Type, end: 'first' | 'last'): void {
  const module = [...modules.values()].find(({ metatype }) => metatype === type);
  if (typeof module?.distance !== 'number') {
    throw new TransactionSetupError(
      'This release of Nest orders its modules in a way that oncommit does not know, so listeners could outlive the ' +
        'providers that they use. Use Nest 10, 11 or 12.',
    );
  }
  module.distance = end === 'first' ? Infinity : -1;
}
