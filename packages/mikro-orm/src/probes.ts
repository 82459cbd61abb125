import { TransactionPropagation, type EntityManager } from '@mikro-orm/core';
import type { Probe } from '@oncommit/sql/kit';
import { areTransactionsDisabled } from './orm/mikro-orm-internals.js';

interface SqlConnection {
  execute(sql: string, parameters: unknown[], method: 'all', context: unknown, logging: object): Promise<unknown>;
}

/** Keeps the probe's refusal out of MikroORM's query log. */
const UNLOGGED = { enabled: false };

/** Tries each way in which MikroORM finds its EntityManager, its connection or a transaction. */
export async function probeEntityManager(probe: Probe, em: EntityManager): Promise<void> {
  const follower = em.fork({ useContext: true });
  const send = (type: 'write' | 'read', context?: unknown): Promise<unknown> =>
    (em.getConnection(type) as unknown as SqlConnection).execute('SELECT 1', [], 'all', context, UNLOGGED);
  const queryContextOf = (each: EntityManager) => async (): Promise<unknown> =>
    each.isInTransaction() && send('write', each.getTransactionContext());

  await probe('the injected EntityManager', queryContextOf(em));
  await probe("a RequestContext's EntityManager", queryContextOf(follower));
  for (const type of ['write', 'read'] as const) await probe(`a ${type} connection`, () => send(type));
  if (areTransactionsDisabled(em)) return;
  // With the default, NESTED, MikroORM's own method would pass too: its savepoint reaches the gate through the connection.
  const joining = { propagation: TransactionPropagation.REQUIRED };
  await probe('transactional()', () => em.transactional(async () => undefined, joining));
}
