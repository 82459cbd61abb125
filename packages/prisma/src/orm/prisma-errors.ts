import type { Dialect } from '@oncommit/sql';

interface DriverCause {
  readonly kind?: string;
  readonly originalCode?: string;
}

interface EngineError {
  readonly code?: unknown;
  readonly cause?: DriverCause;
  readonly meta?: { readonly code?: string; readonly driverAdapterError?: { readonly cause?: DriverCause } };
}

/** What Prisma has kept of the database's answer. Each engine, and raw queries, keep it in a place of their own. */
export function databaseErrorOf(error: unknown): { code: string | undefined; writeConflict: boolean } {
  const { code, cause, meta } = (error ?? {}) as EngineError;
  const driver = meta?.driverAdapterError?.cause ?? cause;
  return {
    code: driver?.originalCode ?? (code === 'P2010' ? meta?.code : undefined),
    writeConflict: code === 'P2034' || driver?.kind === 'TransactionWriteConflict',
  };
}

/** Whether it is a deadlock or a serialization failure. */
export function isConflictOn(dialect: Dialect, error: unknown): boolean {
  const { writeConflict, code } = databaseErrorOf(error);
  return writeConflict || dialect.isConflict(code === undefined ? Object(error) : { code, errno: Number(code) });
}

/** Prisma's codes for a broken constraint, which at COMMIT is a deferred one. */
const CONSTRAINT = /^P200[234]$/;
/** PostgreSQL's classes for constraints and for errors that triggers raise. */
const CONSTRAINT_STATE = /^(23|P0)...$/;

/** Only what is surely the database's "no" counts: for any other failure of a COMMIT the outcome is unknown. */
export function isRefusedCommit(error: unknown): boolean {
  const { code = '', writeConflict } = databaseErrorOf(error);
  return writeConflict || CONSTRAINT_STATE.test(code) || CONSTRAINT.test(String((error as EngineError)?.code));
}

/** Prisma had ended the transaction, as it does when it disconnects, and so did not send the COMMIT. */
export function isUnsentCommit(error: unknown): boolean {
  return (
    (error as EngineError)?.code === 'P2028' && /Transaction not found|was rolled back|expired/.test(String(error))
  );
}

/** PostgreSQL's "no active transaction", or MySQL's "no such savepoint". */
export function foundNoTransaction(error: unknown): boolean {
  return ['25P01', '1305'].includes(errnoOf(error));
}

const DEADLOCK = 1213;

/** Adds the number of MySQL's error where the driver's own errors have it, so that the dialect can tell a deadlock. */
export function withDriverError(error: unknown): unknown {
  const errno = Number(errnoOf(error)) || (databaseErrorOf(error).writeConflict ? DEADLOCK : undefined);
  if (!errno || 'driverError' in (error as object)) return error;
  return Object.defineProperty(error, 'driverError', { value: { errno }, configurable: true });
}

/** Whether MySQL refused to prepare the statement. MariaDB prepares them all. */
export function isUnpreparable(error: unknown): boolean {
  return errnoOf(error) === '1295';
}

/** The Rust engine gives some of MySQL's codes in its message only. */
export function errnoOf(error: unknown): string {
  return databaseErrorOf(error).code ?? /\bcode: (\d+),/.exec(String(error))?.[1] ?? '';
}

/** Prisma's `pool_timeout` or `maxWait` has passed. */
export function isPoolTimeout(error: unknown): boolean {
  return ['P2024', 'P2028'].includes(String((error as EngineError)?.code));
}
