import type { Readable } from 'node:stream';
import type { PgPool, SqliteDatabase } from '@oncommit/sql';
import { checkPrivateParts } from '@oncommit/sql/kit';
import type { DataSource } from 'typeorm';

// Everything that the adapter uses of TypeORM and that TypeORM does not promise to keep.

export interface PostgresDriver {
  readonly master?: Partial<PgPool>;
  /** `dataSource.destroy()` releases each of these before it closes the pool. */
  readonly connectedQueryRunners: object[];
}

interface MysqlPool {
  readonly config: { readonly connectionLimit: number };
}

export interface MysqlDriver {
  readonly pool?: MysqlPool;
  readonly poolCluster?: { readonly _nodes: { readonly MASTER?: { readonly pool: MysqlPool } } };
}

export interface SqliteDriver {
  readonly databaseConnection: SqliteDatabase;
}

export type Callback = (...args: unknown[]) => void;

/** A driver's query runner. `query` and `stream` get their connection from `connect`. */
export interface DriverQueryRunner {
  /** SQLite's prepared statements. */
  readonly stmtCache?: unknown;
  query(sql: string, parameters?: unknown, structured?: boolean): Promise<unknown>;
  stream(sql: string, parameters?: unknown[], onEnd?: Callback, onError?: Callback): Promise<Readable>;
  connect(): Promise<unknown>;
}

export type DriverQueryRunnerClass = new (driver: unknown, mode: string) => DriverQueryRunner;

/** By TypeORM's own mark, since this package loads no copy of TypeORM. */
export function isEntitySchema(value: unknown): boolean {
  return (value as { '@instanceof'?: symbol } | undefined)?.['@instanceof'] === Symbol.for('EntitySchema');
}

export function checkDriver(dataSource: DataSource): void {
  checkPrivateParts('TypeORM', dataSource, {
    'driver.connect': 'function',
    'driver.afterConnect': 'function',
    'driver.createQueryRunner': 'function',
    'driver.obtainMasterConnection': 'function',
    'driver.obtainSlaveConnection': 'function',
    ...(dataSource.options.type === 'postgres' && { 'driver.connectedQueryRunners': 'array' }),
  });
}

/** These parts exist only once the DataSource is initialized. */
export function checkConnectedDriver(dataSource: DataSource): void {
  const { options, driver } = dataSource;
  const mysqlPool = driver.isReplicated ? 'poolCluster._nodes.MASTER.pool' : 'pool';
  if (options.type === 'postgres') checkPrivateParts('TypeORM', driver, { master: 'object' });
  else if (options.type === 'better-sqlite3') checkPrivateParts('TypeORM', driver, { databaseConnection: 'object' });
  else checkPrivateParts('TypeORM', driver, { [`${mysqlPool}.config.connectionLimit`]: 'number' });
}

export function checkQueryRunner(queryRunner: object): void {
  checkPrivateParts(
    'TypeORM',
    { queryRunner },
    {
      'queryRunner.broadcaster.broadcast': 'function',
      'queryRunner.data': 'object',
      'queryRunner.isReleased': 'boolean',
      'queryRunner.isTransactionActive': 'boolean',
    },
  );
}
