import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { ignore } from '@oncommit/resilience/internal';
import {
  mysql,
  MysqlConnection,
  PgConnection,
  postgres,
  sqlite,
  SqliteConnection,
  type Dialect,
  type MysqlClient,
  type PgClient,
  type SqlConnection,
  type SqliteDatabase,
} from '@oncommit/sql';
import { ConsoleSetupError, messageOf } from '../../errors.js';
import type { Address } from './address.js';

/** One open connection of a plain driver. */
export interface OpenDatabase {
  readonly dialect: Dialect;
  lend(): SqlConnection;
  close(): Promise<unknown>;
}

interface ConnectOptions {
  readonly directory: string;
  /** Whether a missing SQLite file is created. */
  readonly create: boolean;
}

type Pg = { Client: new (options: object) => PgClient & { connect(): Promise<void>; end(): Promise<void> } };
type Mysql = { createConnection(options: object): MysqlClient };
type Sqlite = new (file: string, options: object) => SqliteDatabase & { close(): void };

const CONNECT_TIMEOUT = 10_000;
const KEPT = { release: ignore };
const DRIVERS = {
  postgres: { name: 'pg', open: openPostgres },
  mysql: { name: 'mysql2', open: openMysql },
  sqlite: { name: 'better-sqlite3', open: openSqlite },
};

export async function connect({ dialect, target, label }: Address, options: ConnectOptions): Promise<OpenDatabase> {
  const { name, open } = DRIVERS[dialect];
  const driver = await load(name, options.directory);
  try {
    return await open(driver as never, target, options);
  } catch (error) {
    throw new ConsoleSetupError(`Cannot connect to ${label}: ${messageOf(error)}`);
  }
}

/** The project's own driver comes first: under npx, this package lies outside the project. */
async function load(name: string, directory: string): Promise<unknown> {
  try {
    return createRequire(join(directory, 'package.json'))(name);
  } catch (error) {
    if (!isMissing(error, name)) throw error;
  }
  try {
    return ((await import(name)) as { default: unknown }).default;
  } catch (error) {
    if (!isMissing(error, name)) throw error;
    throw new ConsoleSetupError(`This database needs the driver ${name}, which is missing. Run: npm install ${name}`);
  }
}

function isMissing(error: unknown, name: string): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code?.endsWith('MODULE_NOT_FOUND') === true && message.includes(`'${name}'`);
}

async function openPostgres({ Client }: Pg, connectionString: string): Promise<OpenDatabase> {
  const settings = { connectionTimeoutMillis: CONNECT_TIMEOUT, fallback_application_name: 'oncommit' };
  const client = new Client({ connectionString, ...settings });
  // The next statement reports a lost connection. An error with no listener would end the process.
  client.on?.('error', ignore);
  await client.connect();
  return { dialect: postgres, lend: () => new PgConnection(client, KEPT), close: () => client.end() };
}

async function openMysql({ createConnection }: Mysql, uri: string): Promise<OpenDatabase> {
  const client = createConnection({ uri, connectTimeout: CONNECT_TIMEOUT });
  client.on('error', ignore);
  await new Promise<void>((resolve, reject) => client.connect((error) => (error ? reject(error) : resolve())));
  return {
    dialect: mysql,
    lend: () => new MysqlConnection(client, KEPT),
    close: () => new Promise<void>((resolve) => client.end(resolve)),
  };
}

async function openSqlite(
  Database: Sqlite,
  file: string,
  { directory, create }: ConnectOptions,
): Promise<OpenDatabase> {
  const database = new Database(resolve(directory, file), { fileMustExist: !create });
  return { dialect: sqlite, lend: () => new SqliteConnection(database), close: async () => database.close() };
}
