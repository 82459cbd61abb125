import { TransactionError, type Gate } from '@oncommit/core';
import { checkPrivateParts, type DriverConnection } from '@oncommit/sql/kit';
import type { Column, SQL } from 'drizzle-orm';

export type DrizzleGate = Gate<DriverConnection>;
export type Work = (tx: DrizzleDatabase) => unknown;

/** The parts of a Drizzle database that its typings leave out. A transaction has the same. */
export interface DrizzleDatabase {
  readonly _: { readonly fullSchema: Record<string, unknown> };
  readonly dialect: { readonly casing: { getColumnCasing(column: Column): string } };
  readonly session: OrmSession;
  /** These two are on what `withReplicas` returns. */
  readonly $primary?: DrizzleDatabase;
  readonly $replicas?: readonly DrizzleDatabase[];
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
  readonly withConsistentSnapshot?: boolean;
}

/** What all builders of one database share. */
export interface OrmSession {
  readonly client: object;
  readonly schema: unknown;
  readonly mode?: unknown;
  readonly logger: { logQuery(sql: string, parameters: unknown[]): void };
  readonly cache?: Cache;
  /** Only a handle's session has it. */
  readonly gate?: DrizzleGate;
  prepareQuery(query: { readonly sql: string }, ...rest: unknown[]): object;
}

/** The session of better-sqlite3. */
export interface SyncSession extends OrmSession {
  run(query: unknown): unknown;
  count(query: unknown): Promise<unknown>;
}

/** A prepared query of node-postgres or mysql2. */
export interface PreparedQuery {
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
  '_.fullSchema': 'object',
  'dialect.casing.getColumnCasing': 'function',
  'session.client': 'object',
  'session.logger.logQuery': 'function',
  'session.prepareQuery': 'function',
} as const;

export function checkServerParts(db: DrizzleDatabase): void {
  checkPrivateParts('Drizzle', db, { ...DATABASE_PARTS, 'session.cache': 'object' });
  const prepared = db.session.prepareQuery({ sql: '' });
  checkPrivateParts('Drizzle', { prepared }, { 'prepared.client': 'object', 'prepared.queryWithCache': 'function' });
}

export function checkSqliteParts(db: DrizzleDatabase): void {
  checkPrivateParts('Drizzle', db, { ...DATABASE_PARTS, 'session.count': 'function', 'session.run': 'function' });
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
