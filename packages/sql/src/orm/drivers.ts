import type { SideConnection } from '@oncommit/core';
import type { Dialect } from '../dialect.js';
import { mysql } from '../mysql/dialect.js';
import { mysqlSideConnection, type MysqlClient } from '../mysql/mysql-client.js';
import { MysqlConnection } from '../mysql/mysql-connection.js';
import { postgres } from '../postgres/dialect.js';
import type { PgClient } from '../postgres/pg-client.js';
import { PgConnection, type PgConnectionOptions } from '../postgres/pg-connection.js';
import { pgSideConnection } from '../postgres/pg-side-connection.js';
import type { Lender } from '../sql-connection.js';
import { sqlite } from '../sqlite/dialect.js';
import { SqliteConnection, type SqliteDatabase } from '../sqlite/sqlite-connection.js';
import { MariadbClient, type MariadbDriverConnection } from '../mysql/mariadb-client.js';
import { Sqlite3Connection, type Sqlite3Database } from '../sqlite/sqlite3-connection.js';

export type DriverConnection = PgConnection | MysqlConnection | SqliteConnection | Sqlite3Connection;

/** What an adapter needs to know of a database driver, whichever ORM sits on it. */
export interface Driver {
  readonly dialect: Dialect;
  /** Wraps one of the driver's connections. */
  borrow(native: object, lender: Lender, options?: PgConnectionOptions): DriverConnection;
  /** Closes a broken connection now, since many pools would leave its transaction open until its next use. */
  close?(native: object): void;
  /** Wraps a connection that belongs to no pool. Undefined on SQLite, which has only one. */
  asSideConnection?(native: object): SideConnection;
}

type EndablePgClient = PgClient & { end(): Promise<void> };

/** The drivers, by the names of their packages. */
export const drivers = {
  pg: {
    dialect: postgres,
    borrow: (native, lender, options) => new PgConnection(native as PgClient, lender, options),
    close: (native) => void (native as EndablePgClient).end().catch(() => undefined),
    asSideConnection: (native) => pgSideConnection(native as EndablePgClient),
  },
  mysql2: mysqlDriver((native) => native as MysqlClient),
  mariadb: mysqlDriver((native) => new MariadbClient(native as MariadbDriverConnection)),
  'better-sqlite3': {
    dialect: sqlite,
    borrow: (native, lender) => new SqliteConnection(native as SqliteDatabase, lender),
  },
  sqlite3: {
    dialect: sqlite,
    borrow: (native, lender) => new Sqlite3Connection(native as Sqlite3Database, lender),
  },
} satisfies Record<string, Driver> as Readonly<
  Record<'pg' | 'mysql2' | 'mariadb' | 'better-sqlite3' | 'sqlite3', Driver>
>;

function mysqlDriver(clientOf: (native: object) => MysqlClient): Driver {
  return {
    dialect: mysql,
    borrow: (native, lender) => new MysqlConnection(clientOf(native), lender),
    close: (native) => clientOf(native).destroy(),
    asSideConnection: (native) => mysqlSideConnection(clientOf(native)),
  };
}

/** The driver's own connection object. */
export function nativeOf({ native }: DriverConnection): object {
  return native instanceof MariadbClient ? native.driverConnection : native;
}

/** The size of a pool of `pg`, of `mysql2` in either form, or of `tarn`. */
export function poolSizeOf(pool: object): number {
  const { max, options, config, pool: inner } = pool as SizedPool;
  if (inner) return poolSizeOf(inner);
  // To mysql2, a limit of 0 means none.
  return (max ?? options?.max ?? config?.connectionLimit) || Infinity;
}

interface SizedPool {
  readonly max?: number;
  readonly options?: { readonly max?: number };
  readonly config?: { readonly connectionLimit?: number };
  readonly pool?: object;
}
