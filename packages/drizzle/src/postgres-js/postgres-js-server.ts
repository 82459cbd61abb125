import { IllegalTransactionStateError, TransactionContext } from '@oncommit/core';
import { overrideMethod, postgres } from '@oncommit/sql';
import { isBinding, undoAll } from '@oncommit/sql/kit';
import { newPgTransaction, type DrizzleGate } from '../orm/drizzle-internals.js';
import { POOL_REMEDY, type Adapter, type Server } from '../orm/server.js';
import { leaseFrom } from './lease.js';
import { openPostgresJsSideConnection, PostgresJsConnection } from './postgres-js-connection.js';
import { checkPostgresJs, type Query, type Sql } from './postgres-js-internals.js';

/** Drizzle sends everything through `unsafe`. A tagged template calls the pool itself, which nothing can replace. */
export const postgresJs: Server = {
  dialect: postgres,
  check: (client) => checkPostgresJs(client as Sql),
  isPool: () => true,
  openSideConnection: (_, pool) => openPostgresJsSideConnection(pool as Sql),
  newTransaction: newPgTransaction,

  async borrow(client, log) {
    const sql = client as Sql;
    return new PostgresJsConnection(sql, await TransactionContext.detach(() => leaseFrom(sql)), log);
  },

  join(client, adapter, gateNow) {
    const sql = client as Sql;
    const guard = (method: 'begin' | 'reserve'): (() => void) =>
      overrideMethod(sql as Record<typeof method, Sql['begin']>, method, (original) => (...args) => {
        const gate = adapter.gate();
        if (!isBinding(gate)) return original(...args);
        const message = `${method}() was called in a transaction or for a tenant, and its connection would not join. ${POOL_REMEDY}`;
        return Promise.reject(gate?.refusal ?? new IllegalTransactionStateError(message));
      });
    return undoAll(
      guard('begin'),
      guard('reserve'),
      overrideMethod(
        sql,
        'unsafe',
        (original) =>
          (...args) =>
            routed(original(...args), adapter, gateNow),
      ),
    );
  },

  clientOn: (client, adapter, gate) => ({
    options: (client as Sql).options,
    unsafe: (...args: Parameters<Sql['unsafe']>) => routed((client as Sql).unsafe(...args), adapter, () => gate),
  }),
};

/** A statement joins the transaction of the code that awaits it. */
function routed(query: Query, adapter: Adapter, gateNow: () => DrizzleGate | undefined): Query {
  const { handler } = query;
  const route = (): void => {
    const gate = gateNow();
    const inParts = query.cursorFn ?? query.forEachFn ?? query.streaming ?? query.onlyDescribe;
    if (!gate || (inParts && !isBinding(gate))) return handler(query);
    if (inParts) return query.reject(gate.refusal ?? notInParts());
    const sending = adapter.send(gate, query.strings[0] ?? '', (lent) => (lent as PostgresJsConnection).run(query));
    (gate.transactional ? sending : sending.finally(() => gate.release())).then(
      (result) => query.resolve(result),
      (error) => query.reject(error),
    );
  };
  // The driver keeps its settings on the handler.
  query.handler = Object.assign(route, handler);
  return query;
}

function notInParts(): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    "A cursor, stream, forEach() or describe() of postgres.js cannot join a transaction or a tenant. Await the statement's rows, " +
      'or use NOT_SUPPORTED to work outside the transaction.',
  );
}
