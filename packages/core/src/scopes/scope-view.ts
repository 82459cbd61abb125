import type { AdapterConnection, SqlExecutor } from '../adapter/adapter-connection.js';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import type { CommitWriter } from './commit-writers.js';
import type { ActiveTransactionStore } from './transaction-store.js';

/** A savepoint goes from `open` to `released` or `rolled-back`. docs/architecture.md has the whole diagram. */
export type ScopeState = 'open' | 'released' | 'committing' | 'committed' | 'unknown' | 'rolled-back';

/** Why a scope can no longer commit. */
export interface RollbackReason {
  /** Completes "was rolled back because ...". */
  readonly reason: string;
  readonly cause?: unknown;
  /** The database has given up on the scope, so its statements are refused too. */
  readonly aborted?: boolean;
}

/** A transaction or savepoint as everything outside its state machine sees it, oncommit's other packages included. */
export interface ScopeView extends SqlExecutor {
  /** `Class.method` of its owner. */
  readonly label: string;
  readonly database: { readonly name: string; readonly adapter: TransactionAdapter; readonly waitTimeout: number };
  readonly transaction: ScopeView & {
    /** Throws if the database no longer has the transaction. On a dead connection, with the error that killed it. */
    assertIntact(): void;
  };
  readonly parent: ScopeView | undefined;
  readonly tenant: string | undefined;
  readonly state: ScopeState;
  /** Its work was rolled back, by itself or with an enclosing scope. */
  readonly undone: boolean;
  readonly isRollbackOnly: boolean;
  /** Whether it ran a statement, registered a hook, published or enlisted anything, in itself or in a savepoint. */
  readonly touched: boolean;
  readonly signal: AbortSignal;
  readonly store: ActiveTransactionStore;

  /** The scope that work started here belongs to now: a released savepoint hands it to its parent. */
  owner(): ScopeView;
  /** `what` names the work for the error. */
  assertOpen(what: string): void;
  /** Counts as one statement, however many it sends: nothing comes between them, not even a rollback. */
  onConnection<T>(statement: (connection: AdapterConnection) => Promise<T>): Promise<T>;
  /** Hands `item` to `writer` just before COMMIT, unless this scope is rolled back. */
  enlist<Item>(writer: CommitWriter<Item>, item: Item, options?: { readonly touches?: boolean }): void;
  /** The first reason stands. */
  markRollbackOnly(reason: RollbackReason): void;
  /** As `store.setRollbackOnly()`. */
  requestRollback(): void;
  /** Undoes the work, giving a running statement `grace` milliseconds to end. Never rejects; may be called twice. */
  rollback(error: unknown, grace?: number): Promise<void>;
}

/** What oncommit's other packages may ask of a transaction or savepoint as they start it. */
export interface ScopeOptions {
  /** Options that were applied already: the first method that states this very object runs in the scope as its owner. */
  readonly configuredBy?: object | undefined;
  /** Called as the scope becomes `touched`. */
  readonly onFirstTouch?: ((scope: ScopeView) => void) | undefined;
  /** Awaited before a transaction asks for its connection, so that background work can keep to a share of the pool. */
  readonly admit?: (() => Promise<void> | undefined) | undefined;
}
