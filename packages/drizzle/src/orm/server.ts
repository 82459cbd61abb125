import type { SideConnection } from '@oncommit/core';
import type { Dialect, Lender, PgConnectionOptions, SqlAdapter } from '@oncommit/sql';
import type { DriverConnection } from '@oncommit/sql/kit';
import type { DrizzleDatabase, DrizzleGate, OrmSession } from './drizzle-internals.js';

export type Adapter = SqlAdapter<unknown, DriverConnection>;

/** What differs between the drivers for a database server. `client` is the one that Drizzle was given. */
export interface Server {
  readonly dialect: Dialect;
  /** Throws unless the adapter can work with `client`. It runs before `join`. */
  check(client: object): void;
  isPool(client: object): boolean;
  borrow(client: object, log: Lender['log'], options: PgConnectionOptions): Promise<DriverConnection>;
  openSideConnection(adapter: Adapter, pool: object): Promise<SideConnection>;
  /** Sends the statements of `client` through the gate of the moment, and guards its pool. Returns what undoes it. */
  join(client: object, adapter: Adapter, gateNow: () => DrizzleGate | undefined): () => void;
  /** A stand-in for `client` whose statements all go through `gate`. */
  clientOn(client: object, adapter: Adapter, gate: DrizzleGate): object;
  newTransaction(dialect: object, session: OrmSession): DrizzleDatabase;
}

export const POOL_REMEDY =
  'Use the database object that DrizzleTransactionAdapter was given, and prepare a statement for iterator() ' +
  'in onModuleInit. To work outside the transaction, use NOT_SUPPORTED.';
