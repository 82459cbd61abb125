import type { IsolationLevel } from '../options/transaction-options.js';
import type { AdapterConnection, SideConnection } from './adapter-connection.js';
import type { AdapterHost, Gate } from './gate.js';

/** How work ended. `'unknown'` means that COMMIT got no answer, or that a statement ended the transaction. */
export type CompletionStatus = 'committed' | 'rolled-back' | 'unknown';

/**
 * Connects one ORM client to oncommit. An adapter holds mechanics only: it lends connections, and sends the ORM's
 * statements through the gate that the host gives it. Every decision is made in core.
 */
export interface TransactionAdapter<Client = unknown, Connection extends AdapterConnection = AdapterConnection> {
  /** The ORM's client, joining the current transaction. */
  readonly client: Client;
  /** Which SQL the outbox and workflows should send: `'postgres'`, `'mysql'` or `'sqlite'`. Core does not read it. */
  readonly dialect: string;
  /** How many connections the ORM's pool lends at once. First read when a connection is needed. */
  readonly poolSize: number;
  /** The driver has one connection that it does not guard, so every statement must take turns on it. */
  readonly sharedConnection: boolean;
  readonly hasReplicas: boolean;
  /** Adapters with the same key lend from the same pool, whichever applications they belong to. */
  readonly poolKey?: object;
  /** The level that the database gives a transaction which asks for none. */
  readonly defaultIsolation: IsolationLevel;
  /** The level to ask for when a transaction states none, where the ORM has such a setting. */
  readonly preferredIsolation?: IsolationLevel | undefined;
  /** The time zone in which the ORM writes dates to MySQL, where that is the ORM's setting and not the driver's. */
  readonly timeZone?: string | undefined;

  /** Makes the client join the host's transactions, until the returned function is called. */
  attach(host: AdapterHost<Connection>): () => void;
  /** Called once as the application starts. */
  start?(): Promise<void>;
  /**
   * Called before each new transaction, since a manager without Nest has no start-up, and an ORM may connect late.
   * It gives a promise while the adapter is still proving that the ORM joins, and throws or rejects if it does not.
   */
  untilProved?(): Promise<void> | undefined;
  /** Takes a connection from the ORM's pool. */
  connect(options: { replica: boolean }): Promise<Connection>;
  /** Makes the ORM's handle for a transaction. It must not touch the database: there may never be a statement. */
  openSession(gate: Gate<Connection>): AdapterSession<Connection>;
  /**
   * Called before the code of a transaction or savepoint runs, in its caller's context. For an ORM that tracks
   * objects, which that code can change unseen.
   */
  enter?(session: AdapterSession<Connection>): void;
  /** Whether the error is a deadlock or serialization failure, which a new attempt may not meet. */
  isConflict(error: object): boolean;
  /** Whether the error is about the server and not the statement: a timeout, no disk or memory, or being read-only. */
  isServerFault?(error: object): boolean;
  /** What the ORM would store for a date in a column of SQLite, which has no type for dates. */
  sqliteDate?(date: Date, table: string, column: string): string | number | undefined;
  /** Opens a connection outside the pool, for work that a busy pool must not hold up. */
  readonly openSideConnection?: (() => Promise<SideConnection>) | undefined;
}

/** The ORM's side of one transaction. Every hook may run statements. */
export interface AdapterSession<Connection extends AdapterConnection = AdapterConnection> {
  /** What users get as `store.transaction`. */
  readonly handle: unknown;
  /** A session of its own for a savepoint, where the ORM keeps state that a rollback must drop. */
  nest?(gate: Gate<Connection>): AdapterSession<Connection>;
  /** Sends what the ORM still holds back. Called before a commit or release, and again after hooks have run. */
  flush?(): Promise<void> | undefined;
  /** Wraps BEGIN. It runs ahead of every waiting statement. */
  aroundBegin?(begin: () => Promise<void> | undefined): Promise<void>;
  /** Called once before COMMIT, if BEGIN was sent. */
  beforeCommit?(): Promise<void>;
  /** Called once before ROLLBACK, if BEGIN was sent. Statements are refused by then. */
  beforeRollback?(): Promise<void>;
  /** Called when the session's transaction or savepoint has ended. A transaction's handle then runs outside it. */
  ended?(status: CompletionStatus): Promise<void> | undefined;
}
