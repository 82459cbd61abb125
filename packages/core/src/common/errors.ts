/**
 * The base of every transaction error. It has no HTTP status on purpose: Nest answers 500 and keeps the message,
 * which names your methods, out of the response.
 */
export abstract class TransactionError extends Error {
  /** Stable across releases, unlike the message. */
  abstract readonly code: string;
}

/** The work was rolled back although the method that owns it returned. `cause` is the failure that was caught. */
export class UnexpectedRollbackError extends TransactionError {
  override readonly name = 'UnexpectedRollbackError';
  readonly code = 'UNEXPECTED_ROLLBACK';
}

/** Work reached a transaction that has ended. Nothing was written. */
export class TransactionClosedError extends TransactionError {
  override readonly name = 'TransactionClosedError';
  readonly code = 'TRANSACTION_CLOSED';
}

/** `timeout` passed, or a wait for other work in the same transaction outlasted `waitTimeout`. */
export class TransactionTimeoutError extends TransactionError {
  override readonly name = 'TransactionTimeoutError';
  readonly code = 'TRANSACTION_TIMEOUT';
}

/** No connection became free within `waitTimeout`, or `maxWaiting` transactions were waiting already. */
export class PoolExhaustedError extends TransactionError {
  override readonly name = 'PoolExhaustedError';
  readonly code = 'POOL_EXHAUSTED';
}

/** A statement waited for a lock that its own suspended transaction holds. */
export class ParentLockError extends TransactionError {
  override readonly name = 'ParentLockError';
  readonly code = 'PARENT_LOCK';
}

/** The connection died during COMMIT, or a statement ended the transaction, so the work may or may not be stored. */
export class CommitUnknownError extends TransactionError {
  override readonly name = 'CommitUnknownError';
  readonly code = 'COMMIT_UNKNOWN';
}

/** What was asked cannot be done here, or on this database. The refusal itself rolls nothing back. */
export class IllegalTransactionStateError extends TransactionError {
  override readonly name = 'IllegalTransactionStateError';
  readonly code = 'ILLEGAL_TRANSACTION_STATE';
}

/** The module is missing, or has no adapter of the requested name. */
export class TransactionSetupError extends TransactionError {
  override readonly name = 'TransactionSetupError';
  readonly code = 'TRANSACTION_SETUP';
}
