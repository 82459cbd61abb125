import { types } from 'node:util';

/** The contents of one object at one moment, for undoing in memory what a rollback undoes in the database. */
export interface Snapshot {
  changed(): boolean;
  /** Puts the contents back into the same object, so that whoever holds it sees them. */
  restore(): void;
}

type Fields = Record<string, unknown>;

/**
 * Records an object's own fields, the items of an array, map or set, a date's time or a buffer's bytes. Objects inside
 * it need snapshots of their own. With `names` it records just those properties, and restores them through any setters.
 */
export function snapshotOf(target: object, names?: readonly string[]): Snapshot {
  if (names) return snapshotOfProperties(target as Fields, names);
  if (types.isDate(target)) {
    const time = target.getTime();
    return { changed: () => !Object.is(target.getTime(), time), restore: () => void target.setTime(time) };
  }
  if (types.isUint8Array(target)) {
    const bytes = new Uint8Array(target);
    return { changed: () => Buffer.compare(target, bytes) !== 0, restore: () => target.set(bytes) };
  }
  if (Array.isArray(target)) {
    return snapshotOfItems(
      () => [...target],
      (items) => {
        target.length = 0;
        for (const item of items) target.push(item);
      },
    );
  }
  if (types.isSet(target)) {
    return snapshotOfItems(
      () => [...target],
      (items) => {
        target.clear();
        for (const item of items) target.add(item);
      },
    );
  }
  if (types.isMap(target)) {
    return snapshotOfItems(
      () => [...target].flat(),
      (items) => {
        target.clear();
        for (let index = 0; index < items.length; index += 2) target.set(items[index], items[index + 1]);
      },
    );
  }
  return snapshotOfFields(target as Fields);
}

function snapshotOfItems(read: () => unknown[], refill: (items: unknown[]) => void): Snapshot {
  const before = read();
  return {
    changed() {
      const now = read();
      return now.length !== before.length || now.some((item, index) => !Object.is(item, before[index]));
    },
    restore: () => refill(before),
  };
}

function snapshotOfFields(target: Fields): Snapshot {
  const before = { ...target };
  const changedKeys = (): string[] =>
    Object.keys({ ...before, ...target }).filter((key) => !Object.is(target[key], before[key]));
  return {
    changed: () => changedKeys().length > 0,
    restore() {
      for (const key of changedKeys()) {
        // A setter may change other objects too, as an ORM's does with the other side of a relation.
        const descriptor = Object.getOwnPropertyDescriptor(target, key);
        if (descriptor && !('value' in descriptor)) continue;
        if (!Object.hasOwn(before, key)) delete target[key];
        // Unlike an assignment, this treats `__proto__` as any other key.
        else Object.defineProperty(target, key, { ...(descriptor ?? PLAIN_FIELD), value: before[key] });
      }
    },
  };
}

const PLAIN_FIELD = { enumerable: true, writable: true, configurable: true };

function snapshotOfProperties(target: Fields, names: readonly string[]): Snapshot {
  const before = names.map((name) => target[name]);
  return {
    changed: () => names.some((name, index) => !Object.is(target[name], before[index])),
    restore() {
      for (const [index, name] of names.entries()) {
        if (!Object.is(target[name], before[index])) target[name] = before[index];
      }
    },
  };
}
