import { types } from 'node:util';
import { snapshotOf, type Snapshot } from '@oncommit/resilience/internal';

/**
 * Returns a function that puts the entity, and all plain data inside it, back as it is now. An instance of a class
 * inside it is not looked into, since it may be anything.
 */
export function checkpoint(entity: object): () => void {
  const snapshots: Snapshot[] = [];
  const found = new Set([entity]);
  for (const object of found) {
    snapshots.push(snapshotOf(object));
    for (const value of contentsOf(object)) if (isPlainData(value)) found.add(value);
  }
  // The entity's own accessors, such as those of an observable model, hold its data too.
  const accessors = Object.keys(entity).filter((key) => Object.getOwnPropertyDescriptor(entity, key)?.set);
  if (accessors.length > 0) snapshots.push(snapshotOf(entity, accessors));
  return () => {
    for (const snapshot of snapshots) if (snapshot.changed()) snapshot.restore();
  };
}

function contentsOf(object: object): Iterable<unknown> {
  if (types.isMap(object)) return object.values();
  return types.isUint8Array(object) ? [] : Object.values(object);
}

function isPlainData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === null || Object.getPrototypeOf(prototype) === null || Array.isArray(value)) return true;
  return types.isDate(value) || types.isMap(value) || types.isSet(value) || types.isUint8Array(value);
}
