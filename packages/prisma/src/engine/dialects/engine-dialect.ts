import type { BeginOptions, Damage } from '@oncommit/core';

/** Runs SQL in the transaction, and resolves to its rows. */
export type Query = <Row>(sql: string) => Promise<Row[]>;

/** Called after a statement. Resolves to whether the transaction is still the one that the statement ran in. */
export type EndCheck = () => Promise<boolean>;

/** Prisma's engine passes on nothing of the server's status, so each database is asked in its own SQL. */
export interface EngineDialect {
  /** Undefined where the database is in the process, and has a single connection. */
  readonly sessions?: {
    /** Selects the session's `id`. */
    readonly identify: string;
    stop(id: number): string;
  };
  /** Make a transaction that Prisma has just started read-only. */
  readOnlyStatements(options: BeginOptions): string[];
  /** Undoes those, if they outlast the transaction. */
  readonly readWriteStatement?: string;
  /** Cleans up after a refused COMMIT, which Prisma takes for the end of the transaction. */
  readonly afterRefusedCommit?: string;
  /** What the database undid with the failed statement. */
  damageOf(query: Query, error: unknown): Promise<Damage>;
  /** Called before raw SQL. Undefined unless that could end the transaction, and `runMarked` would not notice. */
  checkForEnd?(query: Query, sql: string): Promise<EndCheck> | undefined;
  /** Takes the place of the marker of `runMarked`, on a server that cannot prepare a savepoint. */
  checkWithoutMarker?(query: Query): Promise<EndCheck>;
}

export function succeeds(running: Promise<unknown>): Promise<boolean> {
  return running.then(
    () => true,
    () => false,
  );
}
