import { TransactionContext, type Gate } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import type { DataSource } from 'typeorm';

/**
 * TypeORM's default cache is a table, which it writes on the query's own connection. A read-only transaction cannot do
 * that, so its results are stored once it has committed. Returns what undoes it.
 */
export function deferCacheWrites(
  adapter: { gate(): Gate | undefined },
  dataSource: DataSource,
): (() => void) | undefined {
  const { queryResultCache: cache, options } = dataSource;
  const { type = 'database', provider, ignoreErrors } = typeof options.cache === 'object' ? options.cache : {};
  if (!cache || provider || type !== 'database') return undefined;

  return overrideMethod(cache, 'storeInCache', (store) => async (entry, saved, runner) => {
    const gate = (runner as { gate?: Gate } | undefined)?.gate ?? adapter.gate();
    if (!gate?.readOnly) return store(entry, saved, runner);
    TransactionContext.getStore()?.afterCommit(() =>
      TransactionContext.detach(async () => {
        try {
          // The entry may have been made meanwhile, by the same query in the same transaction for one.
          const own = dataSource.createQueryRunner('master');
          await cache
            .getFromCache(entry, own)
            .then((current) => store(entry, current, own))
            .finally(() => own.release());
        } catch (error) {
          if (!ignoreErrors) throw error;
        }
      }),
    );
  });
}
