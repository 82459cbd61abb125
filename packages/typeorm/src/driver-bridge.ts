import { TransactionContext, TransactionSetupError, type SideConnection } from '@oncommit/core';
import {
  mysql,
  MysqlConnection,
  openMysqlSideConnection,
  openPgSideConnection,
  PgConnection,
  postgres,
  sqlite,
  SqliteConnection,
  type Dialect,
  type MysqlClient,
  type PgClient,
  type PgConnectionOptions,
  type PgPool,
  type PgQueryConfig,
} from '@oncommit/sql';
import type { DataSource } from 'typeorm';
import type { MysqlDriver, PostgresDriver, SqliteDriver } from './typeorm-internals.js';

export type Connection = PgConnection | MysqlConnection | SqliteConnection;

/** How one of TypeORM's drivers lends its connections. */
export interface DriverBridge {
  readonly dialect: Dialect;
  /** Undefined where the driver has one shared connection in place of a pool. */
  poolSize(): number | undefined;
  connect(replica: boolean): Promise<Connection>;
  openSideConnection?(): Promise<SideConnection>;
}

export function bridgeFor(dataSource: DataSource, options: PgConnectionOptions): DriverBridge {
  const { type } = dataSource.options;
  const log = (sql: string): void => dataSource.logger.logQuery(sql);
  if (type === 'postgres') return postgresBridge(dataSource, log, options);
  if (type === 'mysql' || type === 'mariadb') return mysqlBridge(dataSource, log);
  if (type === 'better-sqlite3') return sqliteBridge(dataSource, log);
  throw new TransactionSetupError(
    `TypeOrmTransactionAdapter cannot keep its guarantees on '${type}'. Use postgres, mysql, mariadb or better-sqlite3.`,
  );
}

/** What TypeORM's query runner should take for the driver's connection. */
export function driverConnectionOf(connection: Connection): unknown {
  if (!(connection instanceof PgConnection)) return connection.native;
  return {
    query: (query: string | PgQueryConfig, values?: unknown[]) =>
      typeof query === 'object' && query.submit ? connection.native.query(query) : connection.send(query, values),
  };
}

type PgLoan = [client: PgClient, giveBack: (broken: boolean) => void];

function postgresBridge(
  dataSource: DataSource,
  log: (sql: string) => void,
  options: PgConnectionOptions,
): DriverBridge {
  const driver = dataSource.driver as unknown as PostgresDriver;
  const adopt = ([client, giveBack]: PgLoan): Connection => {
    const lent = driver.connectedQueryRunners;
    const release = (broken: boolean): void => {
      const at = lent.indexOf(entry);
      if (at < 0) return;
      lent.splice(at, 1);
      giveBack(broken);
    };
    // `dataSource.destroy()` takes back all that is in this list, and would otherwise wait for it for ever.
    const entry = { release: () => release(true) };
    lent.push(entry);
    return new PgConnection(client, { log, release }, options);
  };
  return {
    dialect: postgres,
    // PGlite stands in for a pool, and has no size.
    poolSize: () => (driver.master ? driver.master.options?.max : 1),
    openSideConnection: () => openPgSideConnection(driver.master as PgPool),
    connect: (replica) => obtain<PgLoan>(dataSource, replica).then(adopt),
  };
}

function mysqlBridge(dataSource: DataSource, log: (sql: string) => void): DriverBridge {
  const driver = dataSource.driver as unknown as MysqlDriver;
  let model: MysqlClient | undefined;
  const connect = async (replica: boolean): Promise<Connection> => {
    const client: MysqlClient & { release(): void } = await obtain(dataSource, replica);
    if (!replica) model = client;
    return new MysqlConnection(client, { log, release: (broken) => (broken ? client.destroy() : client.release()) });
  };
  return {
    dialect: mysql,
    // A limit of 0 means none.
    poolSize: () => (driver.pool ?? driver.poolCluster?._nodes.MASTER?.pool)?.config.connectionLimit || Infinity,
    connect,
    async openSideConnection() {
      if (!model) (await connect(false)).release(false);
      return openMysqlSideConnection(model as MysqlClient);
    },
  };
}

function sqliteBridge(dataSource: DataSource, log: (sql: string) => void): DriverBridge {
  const driver = dataSource.driver as unknown as SqliteDriver;
  return {
    dialect: sqlite,
    poolSize: () => undefined,
    connect: async () => new SqliteConnection(driver.databaseConnection, { log, release() {} }),
  };
}

function obtain<Lent>({ driver }: DataSource, replica: boolean): Promise<Lent> {
  return TransactionContext.detach(() => (replica ? driver.obtainSlaveConnection() : driver.obtainMasterConnection()));
}
