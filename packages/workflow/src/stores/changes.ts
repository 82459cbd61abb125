import { isDeepStrictEqual, types } from 'node:util';

type Fields = Record<string, unknown>;

/** Copies plain data all the way down. An instance of a class below the top is shared, since it may be anything. */
export function copyOf<Value>(value: Value, copies = new Map<unknown, unknown>()): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as Value;
  const inner = (item: unknown): unknown => copyOf(item, copies);
  const Type = value.constructor as new (source?: unknown) => Value;
  if (types.isDate(value)) return new Type(value.getTime());
  if (types.isUint8Array(value)) return (Buffer.isBuffer(value) ? Buffer.from(value) : value.slice()) as Value;

  const prototype: object | null = Object.getPrototypeOf(value);
  const collection = Array.isArray(value) || types.isMap(value) || types.isSet(value);
  const plain = prototype === null || Object.getPrototypeOf(prototype) === null;
  if (!collection && !plain && copies.size > 0) return value;
  const copy: Value = collection ? new Type() : Object.create(prototype);
  copies.set(value, copy);
  if (types.isMap(value)) for (const [key, item] of value) (copy as Map<unknown, unknown>).set(key, inner(item));
  else if (types.isSet(value)) for (const item of value) (copy as Set<unknown>).add(item);
  else for (const [key, item] of Object.entries(value)) define(copy as object, key, inner(item));
  return copy;
}

/** Unlike an assignment, it treats `__proto__` as any other key. */
function define(target: object, key: string, value: unknown): void {
  if (key === '__proto__') Object.defineProperty(target, key, { value, enumerable: true, writable: true });
  else (target as Fields)[key] = value;
}

export function changedFields(before: object, after: object): string[] {
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...keys].filter((key) => !isDeepStrictEqual((before as Fields)[key], (after as Fields)[key]));
}
