import type { CommitWriter } from '@oncommit/core/internal';
import type { Commit } from './store.js';

/** A commit writer that gives its store a `Commit`, and makes the deferred changes once the transaction has committed. */
export function commitWriter<Item>(
  order: number,
  write: (items: Item[], commit: Commit) => Promise<void> | undefined,
): CommitWriter<Item> {
  const deferred = new WeakMap<Item[], (() => void)[]>();
  return {
    order,
    write: (items, connection) =>
      write(items, { connection, onCommit: (change) => deferred.set(items, [...(deferred.get(items) ?? []), change]) }),
    committed: (items) => deferred.get(items)?.forEach((change) => change()),
  };
}

/** An acknowledgement may wait for a row lock, and nothing may wait once a publish has locked its keys. */
export const ACKNOWLEDGE_FIRST = -100;
export const APPEND_LAST = 100;
