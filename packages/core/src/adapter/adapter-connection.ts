import type { IsolationLevel } from '../options/transaction-options.js';

export interface BeginOptions {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
}

/** What a failed statement took with it: only itself, the innermost savepoint, the transaction, or the connection. */
export type Damage = 'statement' | 'scope' | 'transaction' | 'connection';

export interface SqlResult<Row> {
  readonly rows: Row[];
  /** Rows returned, or rows that a write matched. */
  readonly rowCount: number;
}

/** Runs SQL in the database's own placeholder style: `$1` on PostgreSQL, `?` elsewhere. */
export interface SqlExecutor {
  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>>;
}

/** One of a transaction's last statements, whose result no one needs. */
export interface PostedStatement {
  readonly sql: string;
  readonly parameters: readonly unknown[] | undefined;
  /** Must be given the database's error, if it is this statement that fails. */
  readonly failed: (error: unknown) => void;
}

/**
 * One connection, lent by the ORM's pool. Core calls one method at a time, except `interrupt`.
 * `begin`, `savepoint` and `releaseSavepoint` may hold their SQL back for the next statement, and return nothing.
 */
export interface AdapterConnection extends SqlExecutor {
  /** Why the connection died, once it is known to be dead. */
  readonly failure?: unknown;
  /** The server's id of this session, where the driver knows it. */
  readonly sessionId?: number | undefined;
  /**
   * Whether the server has said that the transaction is over, although core did not end it and no error rolled it
   * back: a procedure or a script committed, say. Core reads it after every statement, and after `damageOf`.
   */
  readonly transactionEnded?: boolean;
  /** The ORM takes the session back at COMMIT or ROLLBACK, so nothing can be run on it afterwards. */
  readonly leavesWithTransaction?: boolean;

  begin(options: BeginOptions): Promise<void> | undefined;
  /** Gives PostgreSQL settings, as bound values, to the transaction that has just begun. It may hold them back too. */
  setLocal?(settings: readonly (readonly [name: string, value: string])[]): Promise<void> | undefined;
  /** Rejects unless the work is stored. */
  commit(): Promise<void>;
  /**
   * Holds a statement back, to travel in front of the next one or of COMMIT. If it fails, what follows must not run.
   * The database itself must stop it once `timeLeft` milliseconds have passed. False if it cannot be held back.
   */
  post?(statement: PostedStatement, timeLeft?: number): boolean;
  /** Sends one last statement and COMMIT in one round trip. If the statement fails, nothing may commit. */
  commitAfter?(sql: string, parameters?: readonly unknown[]): Promise<void>;
  rollback(): Promise<void>;
  savepoint(name: string): Promise<void> | undefined;
  releaseSavepoint(name: string): Promise<void> | undefined;
  /** Undoes the savepoint's work and removes it. */
  rollbackToSavepoint(name: string): Promise<void>;

  /** What was lost when a statement inside a transaction failed with `error`. */
  damageOf(error: unknown): Damage | Promise<Damage>;
  /** Whether `error` is the database's own answer. A COMMIT that fails in any other way has an unknown outcome. */
  isRefusal(error: unknown): boolean;
  /** Whether a commit that failed with `error` never sent its COMMIT, so that nothing can have been stored. */
  commitUnsent?(error: unknown): boolean;
  /** Asks the database to stop the running statement. Resolves once the request cannot hit a later one. */
  interrupt?(): Promise<void>;
  /** Whether any other session is waiting for a lock that this connection's transaction holds. */
  blocksOthers?(): Promise<boolean>;
  /** Whether the session of `other` is waiting for such a lock. False where the server cannot show that. */
  blocks?(other: AdapterConnection): Promise<boolean>;
  /** Hands the connection back. A `broken` one must be closed, never reused. */
  release(broken: boolean): void;
}

/** A connection outside the ORM's pool. It does not reconnect: after `onLost`, open another. */
export interface SideConnection extends SqlExecutor {
  /** The server's id of this session, where the driver knows it. */
  readonly sessionId?: number | undefined;
  /** Subscribes to a notification channel, on databases that have them. */
  listen?(channel: string, notified: (payload: string) => void): Promise<void>;
  onLost(lost: (error: unknown) => void): void;
  close(): Promise<void>;
}
