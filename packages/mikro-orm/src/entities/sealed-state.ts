import type { AnyEntity, Collection, ScalarReference } from '@mikro-orm/core';
import { overrideMethod } from '@oncommit/sql';
import type { Snapshot } from '@oncommit/sql/kit';
import { sealedCollection } from '../orm/mikro-orm-internals.js';

// MikroORM 7 keeps the state of these objects in private fields, so it is read and restored through their methods. None
// of those makes an object unloaded again. In that case its owner gets a new one.

type Items = readonly AnyEntity[] | undefined;

export function snapshotOfCollection(collection: Collection<AnyEntity>): Snapshot {
  const read = (from = sealedCollection(collection)) => ({
    items: from.getItems(false),
    stored: from.getSnapshot(),
    flags: [from.isInitialized(), from.isDirty(), from.isPartial()] as const,
  });
  const before = read();
  const [initialized, dirty, partial] = before.flags;
  return {
    changed() {
      const now = read();
      return !same(now.items, before.items) || !same(now.stored, before.stored) || !same(now.flags, before.flags);
    },
    restore() {
      const irreversible = (!initialized && collection.isInitialized()) || (!before.stored && read().stored);
      const target = sealedCollection(irreversible ? replace(collection) : collection);
      const fill = (items: Items): void => {
        for (const item of target.getItems(false)) target.removeWithoutPropagation(item);
        for (const item of items ?? []) target.addWithoutPropagation(item);
      };
      // The other side of the relation has a snapshot of its own.
      const undo = overrideMethod(target, 'propagate', () => () => {});
      // On a collection that is not loaded, this records that what is stored is unknown.
      if (initialized && !target.isInitialized()) target.set([]);
      if (partial !== target.isPartial()) target.hydrate([], false, partial);
      if (before.stored) {
        fill(before.stored);
        target.takeSnapshot();
      }
      fill(before.items);
      target.setDirty(dirty);
      undo();
    },
  };
}

function replace(collection: Collection<AnyEntity>): Collection<AnyEntity> {
  const { owner, property } = sealedCollection(collection);
  const create = (collection.constructor as typeof Collection).create;
  return create(owner, property.name as never, undefined, false) as Collection<AnyEntity>;
}

/** For a lazy property that has not been loaded yet. */
export function snapshotOfUnloaded(owner: AnyEntity, name: string, reference: ScalarReference<unknown>): Snapshot {
  return {
    changed: () => reference.isInitialized(),
    restore() {
      const unloaded = new (reference.constructor as new () => ScalarReference<unknown>)();
      unloaded.bind(owner, name as never);
      owner[name] = unloaded;
    },
  };
}

function same(first: readonly unknown[] | undefined, second: readonly unknown[] | undefined): boolean {
  return first?.length === second?.length && (first ?? []).every((item, at) => item === second?.[at]);
}
