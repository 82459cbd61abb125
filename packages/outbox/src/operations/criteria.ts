import { checkKnown } from '@oncommit/resilience/internal';
import { isStorable } from '../codec/names.js';
import { decodePayload, headersOf, versionOf } from '../codec/stored-event.js';
import type { DeliveryFilter, DeliveryRecord, DeliveryStatus } from '../delivery.js';
import { milliseconds } from '../options.js';
import { State, type Row } from '../store/rows.js';
import type { Criteria } from '../store/store.js';

export const STATES: Readonly<Record<DeliveryStatus, readonly State[]>> = {
  pending: [State.READY, State.SCHEDULED, State.PARKED, State.QUEUED, State.HELD],
  running: [State.RUNNING],
  completed: [State.COMPLETED],
  dead: [State.DEAD, State.SKIPPED],
  cancelled: [State.CANCELLED],
};

export function statusOf(state: State): DeliveryStatus {
  return (Object.keys(STATES) as DeliveryStatus[]).find((status) => STATES[status].includes(state)) as DeliveryStatus;
}

/** Undefined if nothing can match. A misspelt field is refused, or a bulk change would hit far too much. */
export function criteriaOf(filter: DeliveryFilter): Criteria | undefined {
  if (typeof filter !== 'object' || filter === null) throw new TypeError('A filter must be an object.');
  checkKnown('The filter', filter, 'listener status eventId name key olderThan');
  const { listener, eventId, name, status, olderThan } = filter;
  const key = typeof filter.key === 'number' || typeof filter.key === 'bigint' ? String(filter.key) : filter.key;
  const texts = Object.entries({ listener, eventId, name, key }).filter(([, text]) => text !== undefined);
  for (const [field, text] of texts) {
    if (typeof text !== 'string') throw new TypeError(`The filter's ${field} must be a string.`);
  }
  const states = status === undefined ? undefined : [status].flat().flatMap(statesOf);
  if (states?.length === 0 || !texts.every(([, text]) => isStorable(text as string))) return undefined;
  const age = olderThan === undefined ? undefined : milliseconds('olderThan', olderThan);
  return { listener, eventId, name, key, states, olderThan: age };
}

function statesOf(status: DeliveryStatus): readonly State[] {
  if (Object.hasOwn(STATES, status)) return STATES[status];
  throw new TypeError(`There is no status '${String(status)}'. Use one of: ${Object.keys(STATES).join(', ')}.`);
}

/** Undefined for text that is no delivery's id. */
export function parseId(id: string): number | undefined {
  if (typeof id !== 'string' && typeof id !== 'number') throw new TypeError("A delivery's id must be a string.");
  return /^[1-9]\d{0,14}$/.test(String(id)) ? Number(id) : undefined;
}

export function recordOf(row: Row): DeliveryRecord {
  return {
    id: String(row.id),
    listener: row.listener,
    eventId: row.eventId,
    name: row.name,
    key: row.key ?? undefined,
    status: statusOf(row.state),
    attempts: row.attempts + Number(row.state === State.RUNNING),
    maxAttempts: row.maxAttempts ?? undefined,
    priority: row.priority,
    payload: decodePayload(row.payload),
    version: versionOf(row),
    headers: headersOf(row),
    error: row.error ?? undefined,
    holdsKey: row.state === State.DEAD,
    publishedAt: new Date(row.publishedAt),
    dueAt: new Date(row.dueAt),
    finishedAt: row.finishedAt === null ? undefined : new Date(row.finishedAt),
  };
}
