import type { AdapterHost, SideConnection } from '@oncommit/core';
import type { SqlAdapter } from '@oncommit/sql';
import { HandleSession, type DriverConnection } from '@oncommit/sql/kit';
import type { DrizzleDatabase, DrizzleGate } from './drizzle-internals.js';

export type Transactions = Pick<AdapterHost<DriverConnection>, 'transaction'>;

/** What a bridge may ask of its adapter. */
export interface BridgeHost {
  readonly adapter: SqlAdapter<unknown, DriverConnection>;
  transactions(): Transactions | undefined;
}

/** An object, and what makes it join. That is done once, however many adapters share the object. */
export type Override = [target: object, install: () => () => void];

/** How one of Drizzle's drivers lends its connections and joins. */
export interface Bridge {
  /** Undefined where the database has one connection in place of a pool. */
  readonly pool: object | undefined;
  /** The driver's pool or connection. */
  readonly poolKey: object;
  readonly hasReplicas: boolean;
  readonly openSideConnection?: (() => Promise<SideConnection>) | undefined;
  connect(replica: boolean): Promise<DriverConnection>;
  openSession(gate: DrizzleGate): DrizzleSession;
  /** Makes the driver's pool or connection join. */
  install(): (() => void) | undefined;
  /** What makes this database object join. Others may share its pool. */
  overrides(): Override[];
}

export class DrizzleSession extends HandleSession<DriverConnection, DrizzleDatabase> {}

/** The session's handle, unless the session comes from another database object on the pool, with another schema. */
export function handleFor(
  db: DrizzleDatabase,
  { gate, handle }: DrizzleSession,
  handleOn: (gate: DrizzleGate) => DrizzleDatabase,
): DrizzleDatabase {
  return handle.dialect === db.dialect ? handle : handleOn(gate);
}
