import { TransactionError, type Gate } from '@oncommit/core';
import { checkPrivateParts, type DriverConnection } from '@oncommit/sql/kit';
import type { Column, SQL } from 'drizzle-orm';
import * as mysqlCore from 'drizzle-orm/mysql-core';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';

// Everything that the adapter uses of Drizzle and that its typings leave out, with what differs between 0.45 and 1.

export type DrizzleGate = Gate<DriverConnection>;
export type Work = (tx: DrizzleDatabase) => unknown;

/** The parts of a Drizzle database that its typings leave out. A transaction has the same. */
export interface DrizzleDatabase {
  /** 0.45 has the first, and 1 the second. */
  readonly _: {
    readonly fullSchema?: Record<string, unknown>;
    readonly relations?: Record<string, { table: unknown }>;
  };
  /** In 1, a column's name is the one that the database knows. */
  readonly dialect: { readonly casing?: { getColumnCasing(column: Column): string } };
  readonly session: OrmSession;
  /** These two are on what `withReplicas` returns. */
  readonly $primary?: DrizzleDatabase;
  readonly $replicas?: readonly DrizzleDatabase[];
  /** In 1. Reading it chooses one. */
  readonly $replica?: DrizzleDatabase;
  readonly query: Record<string, object>;
  select(fields?: object): { readonly session: OrmSession; from(source: SQL): SelectBuilder };
  transaction(work: Work, config?: TransactionConfig): unknown;
}

export interface SelectBuilder extends PromiseLike<unknown> {
  prepare(): { execute(): PromiseLike<unknown> };
}

export interface TransactionConfig {
  readonly isolationLevel?: string;
  readonly accessMode?: string;
  readonly deferrable?: boolean;
  readonly snapshot?: string;
  readonly withConsistentSnapshot?: boolean;
}

/** What all builders of one database share. */
export interface OrmSession {
  readonly client: object;
  /** 0.45 has these two, and 1 has `relations`. */
  readonly schema?: unknown;
  readonly mode?: unknown;
  readonly relations?: object;
  readonly logger: { logQuery(sql: string, parameters: unknown[]): void };
  readonly cache?: Cache;
  /** Only a handle's session has it. */
  readonly gate?: DrizzleGate;
  prepareQuery(query: { readonly sql: string }, ...rest: unknown[]): object;
}

/** The session of better-sqlite3. */
export interface SyncSession extends OrmSession {
  run(query: unknown): unknown;
  /** Only in 0.45. */
  count?(query: unknown): Promise<unknown>;
}

/** A prepared query for a database server. */
export interface PreparedQuery {
  execute(...args: unknown[]): Promise<unknown>;
  /** Only in 0.45. */
  queryWithCache(...args: unknown[]): Promise<unknown>;
  /** Only on mysql2. It reads from the `connection` of the query's `client`. */
  iterator?(values?: object): AsyncIterable<unknown>;
}

export interface Cache {
  strategy(): unknown;
  get(...args: unknown[]): Promise<unknown>;
  put(...args: unknown[]): Promise<unknown>;
  /** Users call it too, and may give one table or none. */
  onMutate(change: { readonly tables?: unknown }): Promise<void>;
}

const DATABASE_PARTS = {
  'session.client': 'object',
  'session.logger.logQuery': 'function',
  'session.prepareQuery': 'function',
} as const;

const PARTS = {
  0: {
    database: { '_.fullSchema': 'object', 'dialect.casing.getColumnCasing': 'function' },
    server: { 'session.cache': 'object', 'prepared.queryWithCache': 'function' },
    sqlite: { 'session.count': 'function', 'session.run': 'function' },
  },
  1: {
    database: { '_.relations': 'object', 'session.relations': 'object' },
    server: { 'prepared.execute': 'function' },
    sqlite: { 'session.run': 'function' },
  },
} as const;

type TransactionClass = new (...args: unknown[]) => DrizzleDatabase;

/** They are looked up by name, since an import of one that is missing would crash. */
const TRANSACTIONS = {
  pg: exportOf(pgCore, 'PgAsyncTransaction', 'PgTransaction'),
  mysql: exportOf(mysqlCore, 'MySqlAsyncTransaction', 'MySqlTransaction'),
  sqlite: exportOf(sqliteCore, 'SQLiteAsyncTransaction', 'SQLiteTransaction'),
};

function exportOf(module: object, ...names: string[]): TransactionClass {
  return Reflect.get(module, names.find((name) => name in module) ?? '');
}

export function majorOf({ session }: Pick<DrizzleDatabase, 'session'>): 0 | 1 {
  return session.relations ? 1 : 0;
}

function checkDatabase(db: DrizzleDatabase): void {
  // The client of postgres.js is a function.
  const client = typeof db.session.client === 'function' ? { 'session.client': 'function' as const } : {};
  checkPrivateParts('Drizzle', db, { ...DATABASE_PARTS, ...client, ...PARTS[majorOf(db)].database });
  checkPrivateParts(
    'Drizzle',
    { Transaction: TRANSACTIONS },
    { 'Transaction.pg': 'function', 'Transaction.mysql': 'function', 'Transaction.sqlite': 'function' },
  );
}

export function checkServerParts(db: DrizzleDatabase): void {
  checkDatabase(db);
  const { session } = db;
  checkPrivateParts('Drizzle', { session, prepared: session.prepareQuery({ sql: '' }) }, PARTS[majorOf(db)].server);
}

export function checkSqliteParts(db: DrizzleDatabase): void {
  checkDatabase(db);
  checkPrivateParts('Drizzle', db, PARTS[majorOf(db)].sqlite);
}

export function newPgTransaction(dialect: object, session: OrmSession): DrizzleDatabase {
  return new TRANSACTIONS.pg(dialect, session, session.relations ?? session.schema);
}

export function newMysqlTransaction(dialect: object, session: OrmSession): DrizzleDatabase {
  return new TRANSACTIONS.mysql(dialect, session, session.relations ?? session.schema, 0, session.mode);
}

export function newSqliteTransaction(dialect: object, session: OrmSession): DrizzleDatabase {
  return new TRANSACTIONS.sqlite('sync', dialect, session, session.relations ?? session.schema);
}

/** The method in which Drizzle wraps whatever its driver throws. */
export function wrappingMethodOf(prepared: PreparedQuery): 'queryWithCache' | 'execute' {
  return typeof prepared.queryWithCache === 'function' ? 'queryWithCache' : 'execute';
}

/** The tables and views that `db` was told of, among other things. */
export function schemaOf({ _ }: DrizzleDatabase): unknown[] {
  return _.relations ? Object.values(_.relations).map(({ table }) => table) : Object.values(_.fullSchema ?? {});
}

/** The session of the replica that the user's own function chooses. */
export function replicaOf(db: DrizzleDatabase): OrmSession {
  return (db.$replica ?? db.select()).session;
}

/** The databases behind `db`, the primary first. There are several if it came from `withReplicas`. */
export function databasesOf(db: DrizzleDatabase): [DrizzleDatabase, ...DrizzleDatabase[]] {
  return [db.$primary ?? db, ...(db.$replicas ?? [])];
}

/** The name that Drizzle gives the class of `value`, which a minifier leaves alone. */
export function kindOf(value: object | undefined): string | undefined {
  return (value?.constructor as unknown as Record<symbol, string> | undefined)?.[Symbol.for('drizzle:entityKind')];
}

/** Drizzle wraps whatever its driver throws. Callers should see oncommit's errors as they are. */
export function rethrowUnwrapped(error: { cause?: unknown }): never {
  throw error?.cause instanceof TransactionError ? error.cause : error;
}
