import { TransactionContext, type Gate } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { undoAll } from '@oncommit/sql/kit';
import type { DataSource } from 'typeorm';

/** The same SQL gives each tenant other rows, so a tenant neither reads nor fills the query cache. Returns what undoes it. */
export function keepTenantsFromCache(
  adapter: { gate(): Gate | undefined },
  { queryResultCache: cache }: DataSource,
): (() => void) | undefined {
  if (!cache) return undefined;
  const isTenants = (): boolean => {
    const gate = adapter.gate();
    return gate?.transactional ? TransactionContext.tenant !== undefined : gate?.setsTenant === true;
  };
  return undoAll(
    overrideMethod(
      cache,
      'getFromCache',
      (read) =>
        async (...args) =>
          isTenants() ? undefined : read(...args),
    ),
    overrideMethod(
      cache,
      'storeInCache',
      (store) =>
        async (...args) =>
          isTenants() ? undefined : store(...args),
    ),
  );
}
