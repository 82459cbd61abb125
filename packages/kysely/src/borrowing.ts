import { TransactionSetupError } from '@oncommit/core';
import { overrideMethod, PgConnection, type SqlConnection } from '@oncommit/sql';
import {
  queryPg,
  type BorrowedFromKysely as Connection,
  type DriverConnection,
  type KyselyConnection,
} from '@oncommit/sql/kit';

type Query = (...args: unknown[]) => unknown;

/**
 * Runs Kysely's statements on another ORM's connections. Kysely's wrapper of a connection is private, and holds the
 * user's logger and cursor class. So one is kept from its own pool, and pointed at the lent connection for the moment
 * in which it sends. Its own connection must be closed: a statement that missed that moment then fails.
 */
export function borrowingThrough(kysely: KyselyConnection, closed: object): (lent: SqlConnection) => Connection {
  let target: DriverConnection | undefined;

  overrideMethod(closed as { query: Query }, 'query', () => (...args) => {
    if (target instanceof PgConnection) return (queryPg as Query)(target, ...args);
    if (target) return (target.native as unknown as { query: Query }).query(...args);
    throw new TransactionSetupError(
      "Kysely sent a statement too late to be given the lender's connection. Use a version of Kysely that " +
        'KyselyTransactionAdapter supports.',
    );
  });

  function on<T>(lent: DriverConnection, send: () => T): T {
    target = lent;
    try {
      return send();
    } finally {
      target = undefined;
    }
  }

  return (connection) => {
    const lent = connection as DriverConnection;
    const wrapper: KyselyConnection = {
      executeQuery: (query) => on(lent, () => kysely.executeQuery(query)),
      streamQuery<Row>(...args: Parameters<KyselyConnection['streamQuery']>) {
        const rows = kysely.streamQuery<Row>(...args);
        overrideMethod(rows, 'next', (next) => () => on(lent, next));
        return rows;
      },
    };
    return Object.assign(lent, { kysely: wrapper });
  };
}
