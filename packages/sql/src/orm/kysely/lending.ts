import { IllegalTransactionStateError, type Gate } from '@oncommit/core';
import { guardPool } from '../../installation/guard-pool.js';
import { overrideMethod } from '../../installation/override.js';
import { drivers, type Driver } from '../drivers.js';
import type { KyselyConnection, KyselyProvider } from './kysely-types.js';
import { checkPoolParts, connectionsOf, kyselySenderAmong } from './senders.js';

/** One of Kysely's connections, taken from its pool. */
interface Loan {
  readonly kysely: KyselyConnection;
  release(): void;
}

/** How a Kysely instance lends its connections. */
export interface KyselyLending {
  acquire(): Promise<Loan>;
  /** The driver's connection inside one of Kysely's. */
  nativeOf(connection: KyselyConnection): object;
  /** Refuses, in a transaction, connections that are taken past the adapter. Returns what undoes it. */
  guard(adapter: { gate(): Gate | undefined }): () => void;
}

/** Works from the dialect's pool or database, and reads no private field of Kysely. `remedy` is for a refusal. */
export function kyselyLending(executor: KyselyProvider, pool: object, driver: Driver, remedy: string): KyselyLending {
  checkPoolParts(pool, driver);
  return (driver === drivers['better-sqlite3'] ? sqliteLending : poolLending)(executor, pool, driver, remedy);
}

function borrowFrom(executor: KyselyProvider): Promise<Loan> {
  return new Promise((resolve, reject) => {
    const hold = (kysely: KyselyConnection): Promise<void> => new Promise((release) => resolve({ kysely, release }));
    executor.provideConnection(hold).catch(reject);
  });
}

function poolLending(executor: KyselyProvider, pool: object, driver: Driver, remedy: string): KyselyLending {
  const method = driver === drivers.pg ? 'connect' : 'getConnection';
  return {
    acquire: () => borrowFrom(executor),
    nativeOf: (connection) => kyselySenderAmong(connectionsOf(pool), connection, driver),
    guard: (adapter) => guardPool(adapter, pool as Record<string, unknown>, method, { remedy }),
  };
}

/**
 * Kysely's lock on SQLite's connection is not held, since an instance that did not join would wait for it for ever
 * inside a transaction. Its statements are refused instead, while the adapter has the connection.
 */
function sqliteLending(executor: KyselyProvider, pool: object, driver: Driver, remedy: string): KyselyLending {
  const database = pool as { prepare(sql: string): unknown };
  const unguarded: object = Object.create(database, { prepare: { value: database.prepare.bind(database) } });
  let connection: KyselyConnection | undefined;
  let borrowers = 0;
  let ours = false;

  function asOurs<T>(call: () => T): T {
    ours = true;
    try {
      return call();
    } finally {
      ours = false;
    }
  }

  async function connect(): Promise<KyselyConnection> {
    const { kysely, release } = await borrowFrom(executor);
    release();
    kyselySenderAmong([database], kysely, driver);
    return {
      executeQuery: (query) => asOurs(() => kysely.executeQuery(query)),
      streamQuery<Row>(...args: Parameters<KyselyConnection['streamQuery']>) {
        const rows = kysely.streamQuery<Row>(...args);
        overrideMethod(rows, 'next', (next) => () => asOurs(next));
        return rows;
      },
    };
  }

  return {
    async acquire() {
      connection ??= await connect();
      borrowers++;
      return { kysely: connection, release: () => void borrowers-- };
    },
    nativeOf: () => unguarded,
    guard: (adapter) =>
      overrideMethod(database, 'prepare', (prepare) => (sql) => {
        if (ours || (borrowers === 0 && !adapter.gate()?.transactional)) return prepare(sql);
        throw new IllegalTransactionStateError(
          `prepare() was called while a transaction was open, and its statement would not wait its turn. ${remedy}`,
        );
      }),
  };
}
