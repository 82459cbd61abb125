import { TransactionSetupError } from '@oncommit/core';
import {
  checkPrivateParts,
  drivers,
  KYSELY_EXECUTOR_METHODS,
  type Driver,
  type KyselyProvider,
  type TransactionSettings,
} from '@oncommit/sql/kit';

// What the adapter uses of MikroORM 7's SQL connections and their Kysely. It cannot import either package.

/** The role and variables for row-level security that an EntityManager sets in each of its transactions. */
export type SessionContext = object;

export interface ConnectionOptions {
  readonly ctx?: object;
  readonly isolationLevel?: TransactionSettings['isolationLevel'];
  readonly readOnly?: boolean;
  readonly sessionContext?: SessionContext;
}

export interface KyselyDriverConnection {
  readonly connected: boolean;
  readonly config: { get(key: string): { readonly max?: number; readonly connectionLimit?: number } | undefined };
  connect(options?: object): Promise<void>;
  /** Makes a Kysely instance, unless there is one. `close` drops it. */
  initClient(): Promise<void>;
  getClient(): KyselyInstance;
  /** The pool, or SQLite's database. It connects first. */
  getNativeClient(): Promise<object>;
  begin(options?: ConnectionOptions): Promise<unknown>;
  transactional(work: (context: unknown) => Promise<unknown>, options?: ConnectionOptions): Promise<unknown>;
  executeDump(dump: string): Promise<void>;
  applySessionContext(context: unknown, session: SessionContext): Promise<void>;
  logQuery(sql: string): void;
}

export interface Executor extends KyselyProvider, Record<Exclude<ExecutorMethod, 'provideConnection'>, Derive> {
  withConnectionProvider(provider: KyselyProvider): Executor;
}

export type ExecutorMethod = (typeof KYSELY_EXECUTOR_METHODS)[number];
type Derive = (...args: unknown[]) => Executor;

export interface KyselyInstance {
  readonly introspection: unknown;
  getExecutor(): Executor;
  startTransaction(): { execute(): Promise<{ commit(): unknown; rollback(): unknown }> };
  transaction(): unknown;
}

/** By the name of the connection's class, or of one that it extends. */
const DRIVERS: Readonly<Record<string, Driver | undefined>> = {
  PostgreSqlConnection: drivers.pg,
  MySqlConnection: drivers.mysql2,
  SqliteConnection: drivers['better-sqlite3'],
};

const CONNECTION_PARTS = {
  'connection.applySessionContext': 'function',
  'connection.begin': 'function',
  'connection.config.get': 'function',
  'connection.connected': 'boolean',
  'connection.executeDump': 'function',
  'connection.getClient': 'function',
  'connection.getNativeClient': 'function',
  'connection.initClient': 'function',
  'connection.logQuery': 'function',
} as const;

/** Undefined for a driver that the adapter does not know. */
export function driverOf(connection: object): Driver | undefined {
  for (let link = Object.getPrototypeOf(connection); link; link = Object.getPrototypeOf(link)) {
    const driver = DRIVERS[link.constructor.name];
    if (driver) return driver;
  }
  return undefined;
}

export function checkConnection(connection: KyselyDriverConnection): void {
  checkPrivateParts('MikroORM', { connection }, CONNECTION_PARTS);
  const given: object | undefined = connection.config.get('driverOptions');
  if (given && ('createDriver' in given || 'getExecutor' in given)) {
    throw new TransactionSetupError(
      'MikroOrmTransactionAdapter cannot reach the pool of a Kysely instance or dialect that was passed as ' +
        "`driverOptions`. Pass the pool's settings there instead.",
    );
  }
}

export function checkKysely(client: KyselyInstance): void {
  const methods = [...KYSELY_EXECUTOR_METHODS, 'withConnectionProvider'].map((name) => [
    `executor.${name}`,
    'function',
  ]);
  checkPrivateParts('MikroORM', { executor: client.getExecutor() }, Object.fromEntries(methods));
}

/** A Kysely instance like `model`, made as Kysely makes the ones that it derives. */
export function kyselyLike(model: KyselyInstance, executor: Executor, driver: object): KyselyInstance {
  const Kysely = model.constructor as new (props: object) => KyselyInstance;
  return new Kysely({ config: {}, dialect: { createIntrospector: () => model.introspection }, driver, executor });
}
