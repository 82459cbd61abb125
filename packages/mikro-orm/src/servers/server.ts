import type { AdapterHost, Gate, SideConnection } from '@oncommit/core';
import type { DriverConnection } from '@oncommit/sql/kit';

export type Connection = DriverConnection;
export type Transactions = Pick<AdapterHost<Connection>, 'transaction'> &
  Partial<Pick<Gate<Connection>, 'transactional' | 'session'>>;

/** Where the running code is. */
export interface Ambient {
  gate(): Gate<Connection> | undefined;
}

/** One database server of MikroORM's: the primary or a replica. MikroORM 6 reaches it by Knex, and 7 by Kysely. */
export interface Server {
  readonly poolSize: number;
  /** False while the user has yet to connect MikroORM, unless it connects by itself. */
  readonly isOpen: boolean;
  readonly openSideConnection: (() => Promise<SideConnection>) | undefined;
  /** Connects MikroORM if it is not connected. */
  open(): Promise<unknown>;
  connect(options: { replica: boolean }): Promise<Connection>;
  /** What MikroORM takes for a transaction. Its statements go through `gate`. */
  contextFor(gate: Gate<Connection>): unknown;
  /** Makes the server's statements join, also after MikroORM has connected again. Returns what undoes it. */
  join(ambient: Ambient): () => void;
}
