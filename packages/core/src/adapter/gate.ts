import type { AdapterConnection, BeginOptions } from './adapter-connection.js';
import type { AdapterSession } from './transaction-adapter.js';

/** The way to the database for an ORM's statements. It connects lazily, keeps turns and refuses late work. */
export interface Gate<Connection extends AdapterConnection = AdapterConnection> {
  /** False where statements commit one by one. */
  readonly transactional: boolean;
  /** Outside a transaction: each statement gets a tenant's settings, so none may go past the gate, to a replica say. */
  readonly setsTenant?: boolean;
  /** Outside a transaction: the error for code that may send no statement, in a durable function's body or past a timeout. */
  readonly refusal?: Error | undefined;
  /** The transaction was begun as read-only. */
  readonly readOnly?: boolean;
  /** The transaction has ended, and statements are refused. */
  readonly closed: boolean;
  /** The session of the transaction or savepoint that statements go to. Not to be read while that session is made. */
  readonly session: AdapterSession<Connection> | undefined;

  /** Runs one statement when its turn comes. It must not wait for another statement, unless it is `reentrant`. */
  execute<T>(statement: (connection: Connection) => Promise<T>, options?: StatementOptions): Promise<T>;
  /** For the ORM's start, commit and rollback calls: a savepoint in a transaction, else a new transaction. */
  begin(options?: BeginOptions): Promise<ManualTransaction<Connection>>;
  /** For the ORM's callback form: runs `work` as `NESTED`. */
  transaction<T>(
    options: OrmTransactionOptions,
    work: (session: AdapterSession<Connection>) => PromiseLike<T>,
  ): Promise<T>;
  /** Ends this use of the gate. Outside a transaction it frees the connection that its statements shared. */
  release(): void;
}

/** What an ORM's callback form of a transaction may ask for. */
export interface OrmTransactionOptions extends BeginOptions {
  readonly timeout?: number;
  /** Default `NESTED`. `NOT_SUPPORTED` only inside a transaction, whose session the callback then gets. */
  readonly propagation?: 'NESTED' | 'REQUIRED' | 'REQUIRES_NEW' | 'NOT_SUPPORTED';
}

export interface StatementOptions {
  /** The statement calls users' code, whose own statements must then go ahead of the queue. */
  readonly reentrant?: boolean;
  /** It lasts as long as a reader likes, so `waitTimeout` bounds the wait of the statements behind it. */
  readonly streaming?: boolean;
}

export interface ManualTransaction<Connection extends AdapterConnection = AdapterConnection> {
  readonly gate: Gate<Connection>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** What core offers an attached adapter. Each answer is for the calling code's async context. */
export interface AdapterHost<Connection extends AdapterConnection = AdapterConnection> {
  /** The gate for a statement made now; release it afterwards. With none, the ORM may use its pool as usual. */
  gate(): Gate<Connection> | undefined;
  /** How far the calling code is from this host's innermost call around it; `Infinity` if there is none. */
  distance?(): number;
  /** The session of the innermost open transaction around the calling code, even a suspended one. */
  enclosingSession(): AdapterSession<Connection> | undefined;
  /** Runs `work` as `NESTED`: in a savepoint of the current transaction, or in a new transaction. */
  transaction<T>(
    options: OrmTransactionOptions,
    work: (session: AdapterSession<Connection>) => PromiseLike<T>,
  ): Promise<T>;
}
