import {
  CommitUnknownError,
  IllegalTransactionStateError,
  TransactionClosedError,
  TransactionTimeoutError,
  UnexpectedRollbackError,
} from '../common/errors.js';
import type { Plan } from '../options/plan.js';
import type { RollbackReason, ScopeView } from './scope-view.js';

/** `what` names the work that came too late. */
export function lateWorkError(what: string, { label, undone }: ScopeView, cause: unknown): TransactionClosedError {
  return new TransactionClosedError(
    `${what} came after the transaction of ${label} ${undone ? 'was rolled back' : 'ended'}, and was refused. ` +
      'Await all work inside the transaction, or start it with TransactionContext.detach().',
    { cause },
  );
}

/** For the scope's own commit, or for the `refused` work in it. */
export function rollbackOnlyError(
  { label }: ScopeView,
  { reason, cause }: RollbackReason,
  refused?: string,
): UnexpectedRollbackError {
  const subject = refused ? `${refused} was refused: ${label} will roll back` : `${label} was rolled back`;
  return new UnexpectedRollbackError(
    `${subject} because ${reason}. Let such an error propagate, or make the call that may fail NESTED.`,
    { cause },
  );
}

export function timeoutError(plan: Plan, role: 'owning' | 'joining'): TransactionTimeoutError {
  return new TransactionTimeoutError(
    `${plan.label} did not finish within its timeout of ${plan[role].timeout} ms, so its work is rolled back. ` +
      'Do less in one transaction, or raise the timeout.',
  );
}

export function unawaitedError({ label, database }: ScopeView, calls: string): TransactionTimeoutError {
  return new TransactionTimeoutError(
    `${label} returned, and was rolled back after waiting ${database.waitTimeout} ms for ${calls}. ` +
      'Await it, or start it with TransactionContext.detach().',
  );
}

export function stalledTurnError(
  what: string,
  { label, database }: ScopeView,
  keeper: string,
): TransactionTimeoutError {
  return new TransactionTimeoutError(
    `${what} in ${label} waited ${database.waitTimeout} ms for ${keeper} to end. They share one connection, so ` +
      'neither may wait for the other.',
  );
}

export function unknownCommitError({ label }: ScopeView, cause: unknown): CommitUnknownError {
  return new CommitUnknownError(
    `The connection of ${label} failed during COMMIT, so its work may or may not be stored. ` +
      'Check the data before you try again.',
    { cause },
  );
}

export function endedEarlyError({ label }: ScopeView, cause: unknown): CommitUnknownError {
  return new CommitUnknownError(
    `A statement ended the transaction of ${label}, so the work before it may be stored, and the rest is refused. ` +
      'A procedure or script that commits or rolls back does that, and so does a schema change on MySQL. ' +
      'Check the data, and run that statement outside the transaction.',
    { cause },
  );
}

export function midStatementError(what: string): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    `A hook of the ORM tried to start ${what} in the middle of a statement. Run plain statements there.`,
  );
}
