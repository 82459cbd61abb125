import type { Database } from '@oncommit/core/internal';
import type { Store } from '../store.js';
import { MemoryJournals } from './memory-journals.js';
import { MemoryRuns } from './memory-runs.js';
import { MemorySignals } from './memory-signals.js';
import { Contents, pairOf } from './tables.js';

const contentsOfAdapters = new WeakMap<object, Contents>();

/** Applications on one adapter share their contents, as they would share a database. */
export function memoryStore(database: Database, now: () => number): Store {
  const contents = contentsOfAdapters.get(database.adapter) ?? new Contents();
  contentsOfAdapters.set(database.adapter, contents);
  return {
    runs: new MemoryRuns(contents, database, now),
    journals: new MemoryJournals(contents, database, now),
    signals: new MemorySignals(contents, database, now),
    prune: async () => prune(contents, now()),
  };
}

/** It needs no batches. A parent comes ahead of its children, which are free once it is gone. */
function prune({ runs, keys, entries, children, unfinishedChildren, signals }: Contents, now: number): number {
  for (const { uid, fn, id, parent, expiresAt } of runs.all(undefined)) {
    if (expiresAt === null || expiresAt > now || keys.has(parent)) continue;
    for (const step of entries.get(uid)?.keys() ?? []) {
      if (children.delete(pairOf(uid, step))) unfinishedChildren.set(pairOf(uid, step), undefined, undefined);
    }
    runs.set(pairOf(fn, id), undefined, undefined);
    signals.delete(pairOf(fn, id));
    entries.delete(uid);
    keys.delete(uid);
  }
  return 0;
}
