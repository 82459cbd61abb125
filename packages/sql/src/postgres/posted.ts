import type { PostedStatement } from '@oncommit/core';
import type { AheadStatement } from './commands.js';

const CLOCK = `pg_catalog.date_part('epoch', pg_catalog.clock_timestamp()) * 1000`;

/**
 * Gives the next statement the time that is left, unless the session's own timeout is shorter. The first of these in a
 * transaction fixes the deadline. A cancel request will not do instead: it could hit the COMMIT behind the statement,
 * which then stops waiting for its replicas and still reports success.
 */
const LIMIT_TIME = `SELECT pg_catalog.set_config('statement_timeout', GREATEST(1, LEAST(
  2147483647,
  NULLIF(pg_catalog.date_part('epoch', pg_catalog.current_setting('statement_timeout')::interval) * 1000, 0),
  COALESCE(
    NULLIF(pg_catalog.current_setting('oncommit.deadline', true), ''),
    pg_catalog.set_config('oncommit.deadline', (${CLOCK} + $1::float8)::bigint::text, true)
  )::float8 - ${CLOCK}
))::integer::text, true)`;

/** Rounding must not let the server stop a statement before the deadline has passed here. */
const MARGIN = 2;

/** What to write for a posted statement. Undefined if it has a value that only the driver knows how to send. */
export function commandsFor(
  { sql, parameters = [], failed }: PostedStatement,
  timeLeft: number | undefined,
): AheadStatement[] | undefined {
  if (!parameters.every(isPlain)) return undefined;
  const statement = { text: sql, values: parameters.map((value) => value?.toString() ?? null), failed };
  if (timeLeft === undefined) return [statement];
  return [{ text: LIMIT_TIME, values: [String(timeLeft + MARGIN)], failed }, statement];
}

function isPlain(value: unknown): boolean {
  return value === null || typeof value !== 'object';
}
