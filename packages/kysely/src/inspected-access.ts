import { TransactionSetupError } from '@oncommit/core';
import { drivers, guardPool, kyselySenderAmong } from '@oncommit/sql/kit';
import { MysqlDriver, PostgresDriver, SqliteDriver } from 'kysely';
import type { Access, AnyKysely } from './access.js';
import { isInstanceOf, nativeConnectionOf, privatePartsOf } from './kysely-internals.js';

const SUPPORTED = [
  [PostgresDriver, drivers.pg],
  [MysqlDriver, drivers.mysql2],
  [SqliteDriver, drivers['better-sqlite3']],
] as const;

/** Reads the instance's private fields. Every derived instance shares them, so all join, whenever they were made. */
export function inspectedAccess(db: AnyKysely): Access {
  const { props, dialectDriver, provider, log, pool } = privatePartsOf(db);
  const [, driver] = SUPPORTED.find(([type]) => isInstanceOf(dialectDriver, type)) ?? [];
  if (!driver) {
    throw new TransactionSetupError(
      `KyselyTransactionAdapter cannot keep its guarantees on ${props.dialect.constructor.name}. ` +
        'Use PostgresDialect, MysqlDialect or SqliteDialect.',
    );
  }
  return {
    driver,
    props,
    provider,
    log,
    pool,
    init: () => props.driver.init(),
    async acquire() {
      const kysely = await props.driver.acquireConnection();
      return { kysely, release: () => void props.driver.releaseConnection(kysely).catch(() => undefined) };
    },
    nativeOf: (connection) => kyselySenderAmong([nativeConnectionOf(connection)], connection, driver),
    guard: (adapter) => guardPool(adapter, props.driver, 'acquireConnection'),
  };
}
