import { raw } from '@oncommit/sql/internal/schema';
import { State, type ClaimedRow, type Position, type Row } from '../rows.js';

/** A row as a driver gives it: an integer may be a number, a string or a BigInt. */
export type Columns = Record<string, unknown> & { id: unknown };

export const POSITION = raw('id, ordering_key, state, place, published_at');
/** A driver spends nothing on a NULL, so it stands in for the zeros that most rows have. */
export const CLAIMED = raw(
  `id, ordering_key, published_at, NULLIF(due_at - published_at, 0) AS wait, NULLIF(place, 0) AS place,
  NULLIF(priority, 0) AS priority, NULLIF(attempts, 0) AS attempts, NULLIF(suspicion, 0) AS suspicion,
  max_attempts, event_id, name, payload, headers, context`,
);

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

export function toNumberOrNull(value: unknown): number | null {
  return value === null ? null : Number(value);
}
