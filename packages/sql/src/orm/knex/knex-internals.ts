import type { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import { checkPrivateParts } from '../../installation/checks.js';

// Everything that is used of Knex here. Nothing is imported from it, since MikroORM brings a Knex of its own.

export function checkKnex(knex: KnexInstance): void {
  checkPrivateParts('Knex', knex, {
    'context._transaction': 'function',
    'context.withUserParams': 'function',
    'client.config': 'object',
    'client.runner': 'function',
    'client.query': 'function',
    'client.stream': 'function',
    'client.transaction': 'function',
    'client.cancelQuery': 'function',
    'client.acquireConnection': 'function',
    'client.releaseConnection': 'function',
    'client.initializePool': 'function',
    ...(knex.client.pool && { 'client.pool.acquire': 'function' }),
  });
  checkPrivateParts(
    'Knex',
    { migrate: Object.getOwnPropertyDescriptor(knex, 'migrate'), runner: knex.client.runner({}) },
    { 'migrate.get': 'function', 'runner.ensureConnection': 'function' },
  );
}

export interface KnexInstance extends EventEmitter {
  readonly client: KnexClient;
  /** Most methods of the instance forward to this object. */
  context: KnexContext;
  readonly migrate: { readonly knex: KnexInstance };
  queryBuilder(): { table(...table: unknown[]): unknown };
}

export interface KnexContext {
  client: KnexClient;
  userParams?: object;
  withUserParams(params: object): KnexInstance;
  _transaction(container: Container | null | undefined, config: KnexTransactionConfig, outer?: unknown): unknown;
}

export type Container = (trx: KnexInstance) => unknown;

export interface KnexTransactionConfig {
  readonly isolationLevel?: string;
  readonly readOnly?: boolean;
  readonly connection?: object;
  readonly doNotRejectOnRollback?: boolean;
  readonly enforceForeignCheck?: boolean | null;
  readonly userParams?: object;
}

export interface KnexQuery {
  readonly sql: string;
}

export interface KnexClient extends EventEmitter {
  readonly driverName: string;
  readonly config: { readonly connectionPool?: object };
  readonly pool?: KnexPool;
  runner(builder: KnexBuilder): KnexRunner;
  transaction(container: Container, config?: KnexTransactionConfig, outer?: unknown): unknown;
  query(connection: object, query: KnexQuery | string): Promise<unknown>;
  stream(connection: object, query: KnexQuery, into: Writable, options: unknown): Promise<unknown>;
  cancelQuery(connection: object): Promise<unknown>;
  acquireConnection(): Promise<PooledConnection>;
  releaseConnection(connection: object): Promise<void>;
  initializePool(config?: object): void;
}

export interface KnexPool {
  acquire(): unknown;
  /** Opens a connection, with the user's `afterCreate`. A wrapped pool of the driver has none. */
  creator?(): Promise<object>;
}

export interface KnexBuilder {
  /** Set by `builder.connection()`. */
  readonly _connection?: object;
  /** Only a schema builder has it. */
  readonly _sequence?: unknown;
}

export interface KnexRunner {
  connection: object | undefined;
  ensureConnection(...args: unknown[]): Promise<unknown>;
}

/** What Knex notes on a driver's connection. */
export interface PooledConnection {
  __knexUid?: string;
  __knexTxId?: string;
  __knex__disposed?: unknown;
}

/**
 * Older versions send this before they rebuild a table of SQLite, where newer ones ask their transaction for it. In a
 * transaction SQLite ignores it, and dropping the old table would then delete the rows that refer to it.
 */
export function switchesKeysOffByPragma(client: KnexClient, sql: string): boolean {
  return sql === 'PRAGMA foreign_keys = OFF' && !('strictForeignKeyPragma' in client);
}
