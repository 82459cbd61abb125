import { TransactionPropagation, type EntityManager } from '@mikro-orm/core';
import type { Probe } from '@oncommit/sql/kit';
import { managerInternals } from './orm/mikro-orm-internals.js';

interface KnexTransaction {
  raw(sql: string): PromiseLike<unknown>;
}

interface SqlConnection {
  execute(sql: string, parameters: unknown[], method: 'all', context: undefined, logging: object): Promise<unknown>;
}

/** Keeps the probe's refusal out of MikroORM's query log. */
const UNLOGGED = { enabled: false };

/** Tries each way in which MikroORM finds its EntityManager, its connection or a transaction. */
export async function probeEntityManager(probe: Probe, em: EntityManager): Promise<void> {
  await em.getConnection('write').ensureConnection();
  const follower = em.fork({ useContext: true });
  const queryContextOf = (each: EntityManager) => async (): Promise<unknown> =>
    await each.getTransactionContext<KnexTransaction>()?.raw('SELECT 1');

  await probe('the injected EntityManager', queryContextOf(em));
  await probe("a RequestContext's EntityManager", queryContextOf(follower));
  for (const type of ['write', 'read'] as const) {
    await probe(`a ${type} connection`, () =>
      (em.getConnection(type) as unknown as SqlConnection).execute('SELECT 1', [], 'all', undefined, UNLOGGED),
    );
  }
  if (managerInternals(em).disableTransactions) return;
  // With the default, NESTED, MikroORM's own method would pass too: its savepoint reaches the gate through Knex.
  const joining = { propagation: TransactionPropagation.REQUIRED };
  await probe('transactional()', () => em.transactional(async () => undefined, joining));
}
