import type { Damage } from '@oncommit/core';
import { startingWith, TRANSACTION_CONTROL, type Dialect } from '../dialect.js';

/** Lock not available, cancelled, insufficient resources, system error, and read-only. */
const SERVER_FAULT = /^(55P03|57014|53\w{3}|58\w{3}|25006)$/;

/** A field, since some ORMs copy the fields of the driver's error and drop the error. */
const STALE = 'stalePreparedStatement';

const SET_LOCAL: string[] = [];

function setLocalSql(count: number): string {
  const calls = Array.from({ length: count }, (_, at) => `pg_catalog.set_config($${2 * at + 1}, $${2 * at + 2}, true)`);
  return `SELECT ${calls.join(', ')}`;
}

export const postgres: Dialect = {
  name: 'postgres',
  defaultIsolation: 'READ COMMITTED',
  defaultIsolationSql: `SELECT current_setting('default_transaction_isolation') AS level`,
  blocksOthersSql:
    'SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid)) LIMIT 1',
  // The session may wait behind others that wait for this transaction.
  blocksSql: (session) => `WITH RECURSIVE ahead (pid) AS (
      SELECT unnest(pg_blocking_pids(${session})) UNION SELECT unnest(pg_blocking_pids(pid)) FROM ahead
    ) SELECT 1 FROM ahead WHERE pid = pg_backend_pid()`,
  transactionEnders: startingWith(...TRANSACTION_CONTROL, 'PREPARE TRANSACTION'),
  beginStatements: ({ isolation, readOnly }) => [
    `START TRANSACTION${isolation ? ` ISOLATION LEVEL ${isolation}` : ''}${readOnly ? ' READ ONLY' : ''}`,
  ],
  setLocalSql: (count) => (SET_LOCAL[count] ??= setLocalSql(count)),
  isConflict: (error) => ['40001', '40P01'].includes((error as ServerError).code ?? '') || STALE in error,
  isServerFault: (error) => SERVER_FAULT.test((error as ServerError).code ?? ''),
};

interface ServerError {
  readonly code?: string;
  readonly severity?: string;
  /** The function of the server's source that raised it. */
  readonly routine?: string;
}

/** Shutdowns, terminations and session timeouts. `severity` alone will not do: the server translates it. */
const SESSION_ENDED = /^(57P0\d|25P0[34])$/;

/** The server's own error behind an ORM's. */
function serverErrorOf(error: unknown): ServerError | undefined {
  const { driverError = error } = (error ?? {}) as { driverError?: unknown };
  return (driverError as ServerError | undefined)?.severity === undefined ? undefined : (driverError as ServerError);
}

/** After any error PostgreSQL refuses all statements, until the innermost savepoint is rolled back. */
export function postgresDamageOf(error: unknown): Damage {
  const { code = '', severity } = serverErrorOf(error) ?? {};
  return severity === 'FATAL' || severity === 'PANIC' || SESSION_ENDED.test(code) ? 'connection' : 'scope';
}

/** Class 08 is how a proxy reports that it lost the server, and 40003 is "completion unknown". */
export function isPostgresRefusal(error: unknown): boolean {
  const code = serverErrorOf(error)?.code;
  return code !== undefined && !/^08|^40003$/.test(code) && postgresDamageOf(error) !== 'connection';
}

/** A refusal, or the server's own word that it has ended the session in the middle of a statement. */
export function isServersOwn(error: unknown): boolean {
  return isPostgresRefusal(error) || serverErrorOf(error)?.routine === 'ProcessInterrupts';
}

/** Makes an error count as a conflict: it comes from a prepared statement that is out of date. */
export function markStale(error: object): void {
  Object.assign(error, { [STALE]: true });
}
