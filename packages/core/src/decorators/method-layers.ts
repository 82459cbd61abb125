import { requestRuntime } from './runtime-binding.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** oncommit's decorators nest in this order, outermost first, whatever order they are written in. */
const ORDER = ['retry', 'timeout', 'transaction', 'idempotency', 'event'] as const;

/** What one decorator adds around a method. */
export interface Layer {
  readonly kind: (typeof ORDER)[number];
  wrap(inner: Method, method: MethodInfo): Method;
}

export interface MethodInfo {
  /** `Class.method`. */
  readonly label: string;
  readonly prototype: object;
  readonly key: string | symbol;
  /** Whether callers expect a promise, so that a refusal must be a rejection. */
  readonly promises: boolean;
}

/** Stands in for `inner`, which is the method itself or another library's wrapper around it. */
interface Wrapper {
  readonly inner: Method;
  readonly method: Method;
  layers: Layer[];
  call: Method;
}

/** All that oncommit has put around one method. */
interface Layered {
  readonly info: MethodInfo;
  /** Innermost first. There are several only where other libraries' wrappers stand between our decorators. */
  readonly wrappers: Wrapper[];
  /** In the order of `ORDER`. `depth` is the index of the wrapper that the decorator was written on. */
  readonly written: { layer: Layer; depth: number }[];
}

const LAYERED = Symbol.for('oncommit.layers');

/** The layers of the method that `prototype` has or inherits. */
export function layersOf(prototype: object, key: string | symbol): readonly Layer[] {
  const owner = ownerOf(prototype, key);
  const layered: Layered | undefined = owner && Reflect.getOwnMetadata(LAYERED, owner, key);
  return layered?.written.map(({ layer }) => layer) ?? [];
}

/** `prototype`, or the one that it inherits `key` from. */
function ownerOf(prototype: object | null, key: string | symbol): object | undefined {
  while (prototype && !Object.hasOwn(prototype, key)) prototype = Object.getPrototypeOf(prototype);
  return prototype ?? undefined;
}

/** The methods that an instance gets from its class and base classes, each with the prototype that defines it. */
export function* methodsOf(
  prototype: object,
): Generator<{ owner: object; key: string | symbol; descriptor: PropertyDescriptor }> {
  const seen = new Set<string | symbol>(['constructor']);
  for (let owner = prototype; Object.getPrototypeOf(owner) !== null; owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner).filter((name) => !seen.has(name))) {
      seen.add(key);
      const descriptor = Object.getOwnPropertyDescriptor(owner, key);
      if (typeof descriptor?.value === 'function') yield { owner, key, descriptor };
    }
  }
}

/** Adds a layer to the method in `descriptor`, which is changed in place. */
export function addLayer(prototype: object, key: string | symbol, descriptor: PropertyDescriptor, layer: Layer): void {
  if (typeof descriptor?.value !== 'function' || typeof prototype === 'function') {
    throw new TypeError(`${labelOf(prototype, key)} is not an instance method, so it cannot take this decorator.`);
  }
  const layered: Layered = Reflect.getOwnMetadata(LAYERED, prototype, key) ?? startLayers(prototype, key, descriptor);
  const { wrappers, written } = layered;
  if (wrappers.at(-1)?.method !== descriptor.value) wrapMethod(layered, descriptor, descriptor.value);
  written.push({ layer, depth: wrappers.length - 1 });
  written.sort((a, b) => rankOf(a.layer) - rankOf(b.layer) || b.depth - a.depth);
  arrange(layered);
}

function startLayers(prototype: object, key: string | symbol, descriptor: PropertyDescriptor): Layered {
  const base: Layered | undefined = Reflect.getMetadata(LAYERED, prototype, key);
  const outermost = base?.wrappers.at(-1);
  // A subclass that decorates an inherited method gets a wrapper of its own, with the layers that it inherits.
  const inherited = outermost?.method === descriptor.value ? outermost : undefined;
  const inner: Method = inherited?.inner ?? descriptor.value;
  const layered: Layered = {
    info: { label: labelOf(prototype, key), prototype, key, promises: returnsPromise(inner, prototype, key) },
    wrappers: [],
    written: inherited?.layers.map((layer) => ({ layer, depth: 0 })) ?? [],
  };
  wrapMethod(layered, descriptor, inner);
  Reflect.defineMetadata(LAYERED, layered, prototype, key);
  requestRuntime(prototype);
  return layered;
}

/**
 * Gives each layer its wrapper. The one that opens the transaction stays where it was written, so that another
 * library's decorator is inside or outside the transaction as it reads. The others move only as far as `ORDER` needs.
 */
function arrange({ info, wrappers, written }: Layered): void {
  const opening = written.findIndex(({ layer }) => rankOf(layer) >= ORDER.indexOf('transaction'));
  const fixed = opening === -1 ? written.length - 1 : opening;
  const depths = written.map(({ depth }) => depth);
  const placeOf = (index: number): number =>
    index < fixed ? Math.max(...depths.slice(index, fixed + 1)) : Math.min(...depths.slice(fixed, index + 1));
  for (const [depth, wrapper] of wrappers.entries()) {
    const method = { ...info, promises: info.promises || isAsyncFunction(wrapper.inner) };
    wrapper.layers = written.filter((_, index) => placeOf(index) === depth).map(({ layer }) => layer);
    wrapper.call = wrapper.layers.reduceRight((inner, layer) => layer.wrap(inner, method), wrapper.inner);
  }
}

/** The wrapper takes the name and metadata of the function that it replaces: Nest reads routes and schedules there. */
function wrapMethod({ wrappers }: Layered, descriptor: PropertyDescriptor, inner: Method): void {
  const replaced: Method = descriptor.value;
  const method: Method = function (...args) {
    return wrapper.call.apply(this, args);
  };
  const wrapper: Wrapper = { inner, method, layers: [], call: inner };
  for (const property of Reflect.ownKeys(replaced)) {
    if (property === 'prototype' || property === 'arguments' || property === 'caller') continue;
    Object.defineProperty(method, property, Object.getOwnPropertyDescriptor(replaced, property) as PropertyDescriptor);
  }
  for (const name of Reflect.getMetadataKeys(replaced)) {
    Reflect.defineMetadata(name, Reflect.getMetadata(name, replaced), method);
  }
  wrappers.push(wrapper);
  descriptor.value = method;
}

function rankOf({ kind }: Layer): number {
  return ORDER.indexOf(kind);
}

/** `Class.method`. */
export function labelOf(target: object, key: string | symbol): string {
  return `${(typeof target === 'function' ? target : target.constructor).name}.${String(key)}`;
}

export function isAsyncFunction(value: unknown): boolean {
  return typeof value === 'function' && Reflect.get(value, Symbol.toStringTag) === 'AsyncFunction';
}

function returnsPromise(method: Method, prototype: object, key: string | symbol): boolean {
  return isAsyncFunction(method) || Reflect.getMetadata('design:returntype', prototype, key) === Promise;
}
