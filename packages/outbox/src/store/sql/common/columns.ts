import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, type ClaimedRow, type Position, type Row } from '../../rows.js';

/** A row as a driver gives it: an integer may be a number, a string or a BigInt. */
export type Columns = Record<string, unknown> & { id: unknown };

export const POSITION = raw('id, ordering_key, state, place, published_at');
/**
 * All that a relay reads of a row but its `CONTENT`. A driver spends nothing on a NULL, so that stands in for the zeros
 * that most rows have. An ORDER BY beside these must name the table, or it would sort by the aliases.
 */
export const SUMMARY = raw(
  `id, ordering_key, published_at, NULLIF(due_at - published_at, 0) AS wait, NULLIF(place, 0) AS place,
  NULLIF(priority, 0) AS priority, NULLIF(attempts, 0) AS attempts, NULLIF(suspicion, 0) AS suspicion,
  max_attempts, event_id, name`,
);
/** The columns that can be large. */
export const CONTENT = raw('payload, headers, context');

/** `CONTENT` for a row whose `size` is at most `share`. For a larger row it is NULL, and `withheld` has the size. */
export function contentUpTo(share: number, size: Sql): Sql {
  const fits = sql`${size} <= ${raw(share)}`;
  return sql`CASE WHEN ${fits} THEN payload END AS payload, CASE WHEN ${fits} THEN headers END AS headers,
    CASE WHEN ${fits} THEN context END AS context, CASE WHEN ${fits} THEN NULL ELSE ${size} END AS withheld`;
}

export function toPosition(row: Columns): Position {
  return {
    id: Number(row.id),
    key: row.ordering_key as string | null,
    state: Number(row.state) as State,
    place: Number(row.place),
    publishedAt: Number(row.published_at),
  };
}

export function toClaimed(row: Columns): ClaimedRow {
  const publishedAt = Number(row.published_at);
  return {
    id: Number(row.id),
    key: row.ordering_key as string | null,
    state: State.RUNNING,
    place: Number(row.place),
    publishedAt,
    dueAt: publishedAt + Number(row.wait),
    priority: Number(row.priority),
    attempts: Number(row.attempts),
    maxAttempts: toNumberOrNull(row.max_attempts),
    suspicion: Number(row.suspicion),
    eventId: row.event_id as string,
    name: row.name as string,
    payload: row.payload as string,
    headers: row.headers as string | null,
    context: row.context as string | null,
  };
}

export function toRow(row: Columns): Row {
  return {
    ...toClaimed(row),
    state: Number(row.state) as State,
    listener: row.listener as string,
    error: row.error as string | null,
    finishedAt: toNumberOrNull(row.finished_at),
  };
}

export function idsOf(rows: readonly { id: unknown }[]): number[] {
  return rows.map(({ id }) => Number(id));
}

export function toNumberOrNull(value: unknown): number | null {
  return value === null ? null : Number(value);
}
