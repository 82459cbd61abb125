import { TransactionSetupError } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { drivers, KYSELY_EXECUTOR_METHODS, kyselyLending, undoAll } from '@oncommit/sql/kit';
import {
  Kysely,
  MysqlAdapter,
  MysqlDialect,
  PostgresAdapter,
  PostgresDialect,
  SqliteAdapter,
  SqliteDialect,
  type ConnectionProvider,
  type Dialect,
} from 'kysely';
import type { Access, AnyKysely } from './access.js';
import { checkPool, isInstanceOf } from './kysely-internals.js';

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
    ...kyselyLending(executor, pool, driver, remedy),
    driver,
    props,
    provider,
    log: undefined,
    pool: () => pool,
    async init() {},
    redirectStatements(instance) {
      const own = instance.getExecutor();
      const joined = own.withConnectionProvider(provider);
      return undoAll(...KYSELY_EXECUTOR_METHODS.map((key) => overrideMethod(own, key, () => joined[key].bind(joined))));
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
