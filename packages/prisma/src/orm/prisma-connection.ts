import { IllegalTransactionStateError, type AdapterConnection, type Gate, type SideConnection } from '@oncommit/core';
import type { PrismaTransaction } from './prisma-internals.js';

/** Sends requests to Prisma. They must name the transaction that it is given. */
export type Operation<T> = (transaction: PrismaTransaction | undefined) => Promise<T>;

/** A connection that Prisma's operations can be run on. */
export interface PrismaConnection extends AdapterConnection {
  /** `mayHaveWritten` judges a failure, for a connection that cannot see the operation's statements. */
  perform<T>(operation: Operation<T>, mayHaveWritten?: (error: unknown) => boolean): Promise<T>;
  /** Takes the place of `perform` for raw SQL, on a connection that cannot see the server's status. */
  performRaw?<T>(operation: Operation<T>, sql: string): Promise<T>;
}

/** Where one Prisma client's connections come from: its driver's pool, or its engine. */
export interface ConnectionSource {
  readonly poolSize: number;
  readonly openSideConnection: (() => Promise<SideConnection>) | undefined;
  /** The option of a SQLite driver adapter, if it was given and can be seen. */
  readonly timestampFormat?: string | undefined;
  connect(): Promise<PrismaConnection>;
  /** Rejects unless an operation on one of its connections really runs there. */
  prove(): Promise<void>;
}

/** Where the running code is. */
export interface Ambient {
  gate(): Gate<PrismaConnection> | undefined;
}

export async function refuseEscape(): Promise<never> {
  throw new IllegalTransactionStateError(
    'Prisma asked its pool for a connection in a transaction, and that connection would not join. Use a version of ' +
      'Prisma that PrismaTransactionAdapter supports. To work outside the transaction, use NOT_SUPPORTED.',
  );
}
