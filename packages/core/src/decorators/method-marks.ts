import { requestRuntime } from './runtime-binding.js';

export interface Marked<Value> {
  readonly key: string | symbol;
  readonly value: Value;
}

const DISCOVERED = Symbol.for('oncommit.discovered');

/** Notes that the class has something, such as a listener, that must be found before any instance is asked for. */
export function requestDiscovery(prototype: object): void {
  Reflect.defineMetadata(DISCOVERED, prototype, prototype);
}

/** The nearest class, from `prototype` upward, that has something to be found. */
export function discoverableIn(prototype: object | undefined): object | undefined {
  return prototype && Reflect.getMetadata(DISCOVERED, prototype);
}

/** Metadata on methods that is found at start-up. It is kept by name, so no decorator that wraps a method loses it. */
export class MethodMark<Value> {
  private readonly metadataKey: symbol;

  constructor(name: string) {
    this.metadataKey = Symbol.for(`oncommit.marks.${name}`);
  }

  add(prototype: object, key: string | symbol, value: Value): void {
    const marks: Marked<Value>[] = Reflect.getOwnMetadata(this.metadataKey, prototype) ?? [];
    Reflect.defineMetadata(this.metadataKey, [...marks, { key, value }], prototype);
    requestRuntime(prototype);
    requestDiscovery(prototype);
  }

  /** Inherited marks come first. A subclass that marks a method again replaces that method's inherited marks. */
  on(prototype: object | null): Marked<Value>[] {
    if (!prototype) return [];
    const own: Marked<Value>[] = Reflect.getOwnMetadata(this.metadataKey, prototype) ?? [];
    const inherited = this.on(Object.getPrototypeOf(prototype));
    return [...inherited.filter(({ key }) => !own.some((mark) => mark.key === key)), ...own];
  }
}
