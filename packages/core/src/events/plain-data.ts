import { types } from 'node:util';
import { keysAndValues } from '@oncommit/resilience/internal';

/** Beyond these a value is cyclic, or too large for the outbox's default limit. */
const MOST_PARTS = 2 ** 20;
const DEEPEST = 1000;
const END = Symbol('end');

/**
 * Every key and value in a payload, in order, without copying strings or bytes. Undefined if it holds an instance of
 * a class, which would come back from storage as something else.
 */
export function partsOf(payload: unknown): unknown[] | undefined {
  const parts: unknown[] = [];
  const add = (value: unknown, depth: number): boolean => {
    if (parts.push(value) > MOST_PARTS || depth > DEEPEST) return false;
    if (typeof value !== 'object' || value === null) return true;

    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === null || Object.getPrototypeOf(prototype) === null) {
      for (const key in value) {
        parts.push(key);
        if (!add((value as Record<string, unknown>)[key], depth + 1)) return false;
      }
    } else if (Array.isArray(value) || types.isSet(value) || types.isMap(value)) {
      const items = types.isMap(value) ? keysAndValues(value) : value;
      for (const item of items) if (!add(item, depth + 1)) return false;
    } else if (types.isDate(value)) {
      parts.push(value.getTime());
    } else if (!types.isUint8Array(value) && !types.isArrayBuffer(value) && !types.isRegExp(value)) {
      return false;
    }
    parts.push(END);
    return true;
  };
  return add(payload, 0) ? parts : undefined;
}

/** For an event that is a class. Its own instance is made again after storage, so only its fields count. */
export function partsOfFields(payload: unknown): unknown[] | undefined {
  return partsOf({ ...(payload as object) })?.slice(1);
}

export function isSameParts(parts: readonly unknown[] | undefined, expected: readonly unknown[]): boolean {
  return parts?.length === expected.length && parts.every((part, index) => Object.is(part, expected[index]));
}
