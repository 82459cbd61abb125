import type { SideConnection } from '@oncommit/core';
import {
  openMysqlSideConnection,
  openPgSideConnection,
  PgConnection,
  SqliteConnection,
  type MysqlClient,
  type MysqlConnection,
  type PgClient,
  type PgConnectionOptions,
  type PgPool,
  type PgQueryConfig,
  type SqlConnection,
  type SqliteDatabase,
} from '@oncommit/sql';
import { drivers, nativeOf } from '@oncommit/sql/kit';

/** How the `client` of one of Prisma's driver adapters lends connections. */
export interface Driver<Pool = never> {
  poolSize(pool: Pool): number;
  borrow(pool: Pool, options: PgConnectionOptions): Promise<SqlConnection>;
  /** What the driver adapter should take for its `client`. */
  clientOn(connection: SqlConnection): unknown;
  openSideConnection?(pool: Pool): Promise<SideConnection>;
}

const pg: Driver<PgPool & { connect(): Promise<PgClient & { release(broken: boolean): void }> }> = {
  poolSize: (pool) => pool.options.max ?? 10,
  openSideConnection: openPgSideConnection,
  async borrow(pool, options) {
    const client = await pool.connect();
    return new PgConnection(client, { release: (broken) => client.release(broken) }, options);
  },
  clientOn: (connection) => ({ query: (query: PgQueryConfig) => (connection as PgConnection).send(query) }),
};

/** A connection of each pool, to copy the settings from while all are in use. */
const templates = new WeakMap<object, MysqlClient>();

const mariadb: Driver<{ getConnection(): Promise<{ release(): Promise<void>; destroy(): void }> }> = {
  // The pool shows its settings nowhere else.
  poolSize: (pool) => Number(/limit=(\d+)/.exec(String(pool))?.[1] ?? 10),
  async openSideConnection(pool) {
    if (!templates.has(pool)) (await mariadb.borrow(pool, {})).release(false);
    return openMysqlSideConnection(templates.get(pool) as MysqlClient);
  },
  async borrow(pool) {
    const client = await pool.getConnection();
    const release = (broken: boolean): void => void (broken ? client.destroy() : client.release());
    const connection = drivers.mariadb.borrow(client, { release }) as MysqlConnection;
    templates.set(pool, connection.native);
    return connection;
  },
  clientOn: (connection) => nativeOf(connection as MysqlConnection),
};

interface BigIntDatabase extends SqliteDatabase {
  prepare(sql: string): ReturnType<SqliteDatabase['prepare']> & { safeIntegers(on: boolean): never };
}

type NumberView = SqliteDatabase & { readonly original: BigIntDatabase };

const numberViews = new WeakMap<BigIntDatabase, NumberView>();

/** Prisma has every integer read as a BigInt. The outbox expects numbers. */
function withNumbers(database: BigIntDatabase): NumberView {
  const view = numberViews.get(database) ?? {
    original: database,
    get open() {
      return database.open;
    },
    get inTransaction() {
      return database.inTransaction;
    },
    prepare: (sql: string) => database.prepare(sql).safeIntegers(false),
    exec: (sql: string) => database.exec(sql),
  };
  numberViews.set(database, view);
  return view;
}

const betterSqlite3: Driver<BigIntDatabase> = {
  poolSize: () => 1,
  borrow: async (database) => new SqliteConnection(withNumbers(database)),
  clientOn: (connection) => ((connection as SqliteConnection).native as NumberView).original,
};

/** The driver adapters whose connections can be borrowed, by name. */
export const DRIVERS: Record<string, Driver | undefined> = {
  '@prisma/adapter-pg': pg,
  '@prisma/adapter-mariadb': mariadb,
  '@prisma/adapter-better-sqlite3': betterSqlite3,
};
