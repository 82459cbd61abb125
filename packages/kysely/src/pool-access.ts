import { IllegalTransactionStateError, TransactionSetupError } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { drivers, guardPool, undoAll, type Driver } from '@oncommit/sql/kit';
import {
  Kysely,
  MysqlAdapter,
  MysqlDialect,
  PostgresAdapter,
  PostgresDialect,
  SqliteAdapter,
  SqliteDialect,
  type ConnectionProvider,
  type DatabaseConnection,
  type Dialect,
  type QueryExecutor,
} from 'kysely';
import type { Access, AnyKysely, Loan } from './access.js';
import { checkPool, connectionsOf, EXECUTOR_METHODS, isInstanceOf, senderAmong } from './kysely-internals.js';

type Lending = Pick<Access, 'acquire' | 'nativeOf' | 'guard'>;

const SUPPORTED = [
  [PostgresAdapter, drivers.pg, (pool: never): Dialect => new PostgresDialect({ pool })],
  [MysqlAdapter, drivers.mysql2, (pool: never): Dialect => new MysqlDialect({ pool })],
  [SqliteAdapter, drivers['better-sqlite3'], (database: never): Dialect => new SqliteDialect({ database })],
] as const;

const remedy =
  'Use the instance that KyselyTransactionAdapter was given, and call withSchema() or withPlugin() in onModuleInit ' +
  'or later. To work outside the transaction, use NOT_SUPPORTED.';

/**
 * Works from the pool that the user gave, and reads no private field. The instance's own provider and driver are out
 * of reach, so it is pointed at stand-ins, which instances that are derived from it later inherit.
 */
export function poolAccess(db: AnyKysely, pool: object): Access {
  // A copy, which the overrides on the instance's executor leave alone.
  const executor = db.getExecutor().withPlugins([]);
  const [, driver, dialectOn] = SUPPORTED.find(([type]) => isInstanceOf(executor.adapter, type)) ?? [];
  if (!driver || !dialectOn) {
    throw new TransactionSetupError(
      `KyselyTransactionAdapter cannot keep its guarantees on ${executor.adapter.constructor.name}. ` +
        'Use PostgresDialect, MysqlDialect or SqliteDialect.',
    );
  }
  checkPool(pool, driver);
  const dialect = dialectOn(pool as never);
  // This driver never connects: it only sends BEGIN, COMMIT and savepoints on the connections that it is passed.
  const commandDriver = Object.assign(dialect.createDriver(), { destroy: () => db.destroy() });
  const props = { config: { dialect }, dialect, driver: commandDriver, executor };
  const provider: ConnectionProvider = { provideConnection: (...args) => executor.provideConnection(...args) };
  return {
    ...(driver === drivers['better-sqlite3'] ? sqliteLending : poolLending)(executor, pool, driver),
    driver,
    props,
    provider,
    log: undefined,
    pool: () => pool,
    async init() {},
    redirectStatements(instance) {
      const own = instance.getExecutor();
      const joined = own.withConnectionProvider(provider);
      return undoAll(...EXECUTOR_METHODS.map((key) => overrideMethod(own, key, () => joined[key].bind(joined))));
    },
    redirectTransactions(instance) {
      const twin = (): AnyKysely => new Kysely({ ...props, executor: instance.getExecutor() });
      return undoAll(
        overrideMethod(instance, 'startTransaction', () => () => twin().startTransaction()),
        overrideMethod(instance, 'connection', () => () => twin().connection()),
      );
    },
  };
}

function borrowFrom(executor: QueryExecutor): Promise<Loan> {
  return new Promise((resolve, reject) => {
    const hold = (kysely: DatabaseConnection): Promise<void> => new Promise((release) => resolve({ kysely, release }));
    executor.provideConnection(hold).catch(reject);
  });
}

function poolLending(executor: QueryExecutor, pool: object, driver: Driver): Lending {
  const method = driver === drivers.pg ? 'connect' : 'getConnection';
  return {
    acquire: () => borrowFrom(executor),
    nativeOf: (connection) => senderAmong(connectionsOf(pool), connection, driver),
    guard: (adapter) => guardPool(adapter, pool as Record<string, unknown>, method, { remedy }),
  };
}

/**
 * Kysely's lock on SQLite's connection is not held, since an instance that did not join would wait for it for ever
 * inside a transaction. Its statements are refused instead, while the adapter has the connection.
 */
function sqliteLending(executor: QueryExecutor, pool: object, driver: Driver): Lending {
  const database = pool as { prepare(sql: string): unknown };
  const unguarded: object = Object.create(database, { prepare: { value: database.prepare.bind(database) } });
  let connection: DatabaseConnection | undefined;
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

  async function connect(): Promise<DatabaseConnection> {
    const { kysely, release } = await borrowFrom(executor);
    release();
    senderAmong([database], kysely, driver);
    return {
      executeQuery: (query) => asOurs(() => kysely.executeQuery(query)),
      streamQuery<Row>(...args: Parameters<DatabaseConnection['streamQuery']>) {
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
