import { CommitUnknownError, PoolExhaustedError, TransactionTimeoutError } from '@oncommit/core';
import { causesOf, type Scope } from '@oncommit/core/internal';

const FAULTS = [CommitUnknownError, PoolExhaustedError, TransactionTimeoutError];

/** Whether a batch failed for a reason that says nothing about its records, so that none may be skipped for it. */
export function isDatabaseFault(error: unknown, { transaction, database: { adapter } }: Scope): boolean {
  const isFault = (cause: object): boolean =>
    adapter.isConflict(cause) ||
    adapter.isServerFault?.(cause) === true ||
    FAULTS.some((type) => cause instanceof type);
  try {
    transaction.assertIntact();
    return causesOf(error).some(isFault);
  } catch {
    return true;
  }
}
