import { TransactionSetupError } from '@oncommit/core';
import type { Dialect, PgConnectionOptions, SqlAdapter } from '@oncommit/sql';
import { driverOf, type KyselyDriverConnection } from '../orm/kysely-internals.js';
import type { SqlDriverConnection } from '../orm/mikro-orm-internals.js';
import type { KyselyAdapter } from './joined-kysely.js';
import { KnexServer } from './knex-server.js';
import { KyselyServer } from './kysely-server.js';
import type { Connection, Server } from './server.js';

export interface ServerKind {
  readonly dialect: Dialect;
  serverOf(connection: SqlDriverConnection, adapter: SqlAdapter<unknown, Connection>): Server;
}

/** How to reach the servers of the MikroORM whose primary this is. */
export function serverKindOf(primary: SqlDriverConnection, options: PgConnectionOptions): ServerKind {
  if (typeof primary.getKnex === 'function') {
    return { dialect: new KnexServer(primary, options).dialect, serverOf: (each) => new KnexServer(each, options) };
  }
  const driver = driverOf(primary);
  if (!driver) {
    throw new TransactionSetupError(
      'MikroOrmTransactionAdapter cannot keep its guarantees on this driver. Use the one for PostgreSQL, MySQL, ' +
        'MariaDB or SQLite.',
    );
  }
  return {
    dialect: driver.dialect,
    serverOf: (each, adapter) =>
      new KyselyServer(each as unknown as KyselyDriverConnection, driver, adapter as KyselyAdapter, options),
  };
}
