import type { Gate } from '@oncommit/core';
import type { Driver } from '@oncommit/sql/kit';
import type { ConnectionProvider, DatabaseConnection, Kysely, KyselyProps, Log } from 'kysely';

export type AnyKysely = Kysely<unknown>;

/** One of Kysely's connections, taken from its pool. */
export interface Loan {
  readonly kysely: DatabaseConnection;
  release(): void;
}

/** The adapter's way to what a Kysely instance shares with all that derive from it, such as `db.withSchema()`. */
export interface Access {
  readonly driver: Driver;
  /** What a `Transaction` is made from. Its driver gets the calls that begin and end transactions. */
  readonly props: KyselyProps;
  /** Statements ask it for their connection. */
  readonly provider: ConnectionProvider;
  readonly log: Log | undefined;

  /** Undefined until `init` has run, if the dialect was given a function. */
  pool(): object | undefined;
  init(): Promise<void>;
  acquire(): Promise<Loan>;
  /** The driver's connection inside one of Kysely's. */
  nativeOf(connection: DatabaseConnection): object;
  /** Refuses, in a transaction, connections that do not come from `provider`. Returns what undoes it. */
  guard(adapter: { gate(): Gate | undefined }): () => void;
  /** Makes the statements of `db` use `provider`, where they do not already. Returns what undoes it. */
  redirectStatements?(db: AnyKysely): () => void;
  /** Makes the transactions of `db` use the driver of `props`, where they do not already. Returns what undoes it. */
  redirectTransactions?(db: AnyKysely): () => void;
}
