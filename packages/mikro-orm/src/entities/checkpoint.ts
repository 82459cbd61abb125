import { helper, Reference, ScalarReference, Utils, type AnyEntity } from '@mikro-orm/core';
import { snapshotOf, type Snapshot } from '@oncommit/sql/kit';
import { BOOKKEEPING, collectionInternals, IS_VERSION_7, ROW_STATE } from '../orm/mikro-orm-internals.js';
import { snapshotOfCollection, snapshotOfUnloaded } from './sealed-state.js';

/**
 * Entities as they were at one moment: their values, and MikroORM's record of what is stored. The database undoes rows,
 * but an entity that is left as it is would write undone changes again, or take undone ones for stored.
 */
export class Checkpoint {
  private readonly snapshots = new Map<AnyEntity, { state: Snapshot[]; bookkeeping: Snapshot }>();

  /** Takes in the entities, and all that they lead to. */
  static of(entities: Iterable<AnyEntity>): Checkpoint {
    const checkpoint = new Checkpoint();
    const found = new Set(entities);
    for (const entity of found) checkpoint.add(entity, found);
    return checkpoint;
  }

  get entities(): Iterable<AnyEntity> {
    return this.snapshots.keys();
  }

  has(entity: AnyEntity): boolean {
    return this.snapshots.has(entity);
  }

  /** The first snapshot of an entity stands. The entities that it refers to are put in `related`. */
  add(entity: AnyEntity, related?: Set<AnyEntity>): void {
    if (this.snapshots.has(entity)) return;
    const wrapped = helper(entity);
    const { props } = wrapped.__meta;
    const state = [wrapped.__data, wrapped.__loadedProperties, entity].map((part) => snapshotOf(part));
    state.push(snapshotOf(wrapped, ROW_STATE));
    if (wrapped.__originalEntityData) state.push(snapshotOf(wrapped.__originalEntityData));
    const accessors = props
      .filter(({ getter, setter, persist }) => getter && setter && persist !== false)
      .map(({ name }) => name);
    if (accessors.length > 0) state.push(snapshotOf(entity, accessors));

    const values = new Set(props.filter(({ getter, setter }) => !getter || setter).map(({ name }) => entity[name]));
    for (const value of values) {
      if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
      if (Utils.isEntity(value, true)) related?.add(Reference.unwrapReference(value));
      else if (IS_VERSION_7 && Utils.isCollection<AnyEntity>(value)) {
        for (const item of [...value.getItems(false), ...(value.getSnapshot() ?? [])]) values.add(item);
        state.push(snapshotOfCollection(value));
      } else {
        for (const inner of contentsOf(value)) values.add(inner);
        state.push(snapshotOf(value));
      }
    }
    for (const { name, lazy } of IS_VERSION_7 ? props : []) {
      const value: unknown = lazy && entity[name];
      if (value instanceof ScalarReference && !value.isInitialized())
        state.push(snapshotOfUnloaded(entity, name, value));
    }
    this.snapshots.set(entity, { state, bookkeeping: snapshotOf(wrapped, BOOKKEEPING) });
  }

  /** Takes in the snapshots of a later checkpoint. */
  extend(later: Checkpoint): void {
    for (const [entity, snapshots] of later.snapshots)
      if (!this.snapshots.has(entity)) this.snapshots.set(entity, snapshots);
  }

  changed(): boolean {
    for (const { state } of this.snapshots.values()) if (state.some((snapshot) => snapshot.changed())) return true;
    return false;
  }

  restore(): void {
    for (const { state, bookkeeping } of this.snapshots.values()) {
      for (const snapshot of state) if (snapshot.changed()) snapshot.restore();
      bookkeeping.restore();
    }
  }
}

/** The objects of other classes, such as those of a custom type, are not looked into. */
function contentsOf(value: object): Iterable<unknown> {
  if (Utils.isCollection(value)) {
    // Reading `property` fills in a field, which would otherwise show as a change later.
    const { items, snapshot, property } = collectionInternals(value);
    return property ? [items, snapshot] : [];
  }
  if (Array.isArray(value) || value instanceof Set) return value;
  return Utils.isPlainObject(value) || '__meta' in value ? Object.values(value) : [];
}
