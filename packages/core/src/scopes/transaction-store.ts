import type { CompletionStatus } from '../adapter/transaction-adapter.js';

/** The current transaction, or the current `NESTED` scope of it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the handle's type depends on the adapter
export interface TransactionStore<Handle = any> {
  /** The ORM's own handle: for TypeORM, a QueryRunner. */
  readonly transaction: Handle;
  /** The adapter's name. */
  readonly connection: string;
  /** Aborts when the work is rolled back or its timeout passes. */
  readonly signal: AbortSignal;
  /** Whether the work can no longer commit. */
  readonly isRollbackOnly: boolean;
  /** Rolls back at the end. The owner returns normally if it asked for this itself, and throws if a joined call did. */
  setRollbackOnly(): void;
  /** Runs inside the transaction, and may write and publish. If it throws, all rolls back. */
  beforeCommit(hook: () => unknown): void;
  /** Runs once the work is stored, outside every transaction. */
  afterCommit(hook: () => unknown): void;
  /** Runs once the work is undone, outside every transaction. */
  afterRollback(hook: () => unknown): void;
  /** Runs last, whatever the outcome. */
  afterCompletion(hook: (status: CompletionStatus) => unknown): void;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
/** What `TransactionContext.getStore()` gives. A stand-in for it in a test need only be a `TransactionStore`. */
export interface ActiveTransactionStore<Handle = any> extends TransactionStore<Handle> {
  /** Runs once the work is undone, with the error that undid it. After the owner's `setRollbackOnly()` there is none. */
  afterRollback(hook: (error: any) => unknown): void;
  /** Runs last, whatever the outcome. After a commit there is no error. */
  afterCompletion(hook: (status: CompletionStatus, error: any) => unknown): void;
  /**
   * The transaction's value for `key`, which the first call makes. `NESTED` calls share it, but one that rolls back
   * takes the values that it made with it.
   */
  local<Value>(key: unknown, make: () => Value): Value;
}
/* eslint-enable @typescript-eslint/no-explicit-any */
