import { overrideMethod } from '@oncommit/sql';
import { isBinding, undoAll } from '@oncommit/sql/kit';
import { kindOf, type Cache, type DrizzleGate, type OrmSession } from '../orm/drizzle-internals.js';
import { CachingSession } from './caching-session.js';

/** Undefined if the user has given none. */
export function cacheOf({ cache }: OrmSession): Cache | undefined {
  return kindOf(cache) === 'NoopCache' ? undefined : cache;
}

/**
 * A transaction must see its own writes, and no one else may, so it neither reads nor fills the cache. Nor does a
 * tenant, for whom the same SQL gives other rows.
 */
export function joinCache(cache: Cache, gateNow: () => DrizzleGate | undefined): () => void {
  return undoAll(
    ...(['get', 'put'] as const).map((method) =>
      overrideMethod(cache, method, (original) => async (...args) => {
        return isBinding(gateNow()) ? undefined : original(...args);
      }),
    ),
    overrideMethod(cache, 'onMutate', (original) => (change) => {
      const session = gateNow()?.session;
      if (session instanceof CachingSession)
        for (const table of [change.tables ?? []].flat()) session.written.add(table);
      return original(change);
    }),
  );
}

/** The cache of a handle, which stays with its transaction wherever it is used. */
export function cacheOn(cache: Cache, gate: DrizzleGate): Cache {
  const view: Cache = {
    strategy: () => cache.strategy(),
    get: (...args) => cache.get(...args),
    put: (...args) => cache.put(...args),
    onMutate: (change) => cache.onMutate(change),
  };
  joinCache(view, () => gate);
  return view;
}
