import type { Driver, KyselyLending } from '@oncommit/sql/kit';
import type { ConnectionProvider, Kysely, KyselyProps, Log } from 'kysely';

export type AnyKysely = Kysely<unknown>;

/** The adapter's way to what a Kysely instance shares with all that derive from it, such as `db.withSchema()`. */
export interface Access extends KyselyLending {
  readonly driver: Driver;
  /** What a `Transaction` is made from. Its driver gets the calls that begin and end transactions. */
  readonly props: KyselyProps;
  /** Statements ask it for their connection. */
  readonly provider: ConnectionProvider;
  readonly log: Log | undefined;

  /** Undefined until `init` has run, if the dialect was given a function. */
  pool(): object | undefined;
  init(): Promise<void>;
  /** Makes the statements of `db` use `provider`, where they do not already. Returns what undoes it. */
  redirectStatements?(db: AnyKysely): () => void;
  /** Makes the transactions of `db` use the driver of `props`, where they do not already. Returns what undoes it. */
  redirectTransactions?(db: AnyKysely): () => void;
}
