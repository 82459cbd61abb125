import { CommitUnknownError, PoolExhaustedError, TransactionTimeoutError } from '@oncommit/core';
import { causesOf, type Scope } from '@oncommit/core/internal';

const FAULTS = [CommitUnknownError, PoolExhaustedError, TransactionTimeoutError];

/** The server's codes for a lock or statement timeout, a lack of disk or memory, an I/O error, and being read-only. */
const SERVER_TROUBLE: Readonly<Record<string, RegExp>> = {
  postgres: /^(55P03|57014|53\w{3}|58\w{3}|25006)$/,
  mysql: /^(1205|1317|1969|3024|3572|1021|1114|1037|1038|1041|1206|1030|1290|1836)$/,
  sqlite: /^SQLITE_(LOCKED|INTERRUPT|FULL|NOMEM|IOERR|CORRUPT|READONLY)/,
};

/** Whether a batch failed for a reason that says nothing about its records, so that none may be skipped for it. */
export function isDatabaseFault(error: unknown, { transaction, database: { adapter } }: Scope): boolean {
  const isFault = (cause: object): boolean =>
    adapter.isConflict(cause) ||
    FAULTS.some((type) => cause instanceof type) ||
    codesOf(cause).some((code) => SERVER_TROUBLE[adapter.dialect]?.test(String(code)));
  try {
    transaction.assertIntact();
    return causesOf(error).some(isFault);
  } catch {
    return true;
  }
}

interface CodedError {
  readonly code?: unknown;
  readonly errno?: unknown;
  /** Prisma's. */
  readonly meta?: { code?: unknown; driverAdapterError?: { cause?: { originalCode?: unknown } } };
}

function codesOf({ code, errno, meta }: CodedError): unknown[] {
  return [code, errno, meta?.code, meta?.driverAdapterError?.cause?.originalCode];
}
