import type { ModulesContainer } from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import { Scope, type Type } from '@nestjs/common';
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
export function waitsForNest(wrapper: Wrapper): boolean {
  return [...withDependencies(wrapper)].some((one) => stateOf(one) === 'pending');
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
