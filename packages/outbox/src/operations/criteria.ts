import type { Tenancy } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import { isStorable } from '../codec/names.js';
import { decodePayload, headersOf, versionOf } from '../codec/stored-event.js';
import { plainKeyOf, prefixOf, tenantField, tenantIn } from '../codec/tenant-text.js';
import type { DeliveryFilter, DeliveryRecord, DeliveryStatus } from '../delivery.js';
import { milliseconds } from '../options.js';
import { State, type Row } from '../store/rows.js';
import type { Criteria } from '../store/store.js';
import { tenantToList } from './tenant-filter.js';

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

export interface Tenants {
  readonly tenancy: Tenancy | undefined;
  /** Whether the tables may have tenants. The command line has no `tenancy`, and still reads them. */
  readonly areStored: boolean;
}

/** Undefined if nothing can match. A misspelt field is refused, or a bulk change would hit far too much. */
export function criteriaOf(filter: DeliveryFilter, tenants: Tenants): Criteria | undefined {
  if (typeof filter !== 'object' || filter === null) throw new TypeError('A filter must be an object.');
  checkKnown(
    'The filter',
    filter,
    'listener status eventId name key tenant olderThan delayed limited holdsKey unadopted',
  );
  const { listener, eventId, name, status, olderThan } = filter;
  const key = typeof filter.key === 'number' || typeof filter.key === 'bigint' ? String(filter.key) : filter.key;
  const texts = Object.entries({ listener, eventId, name, key }).filter(([, text]) => text !== undefined);
  for (const [field, text] of texts) {
    if (typeof text !== 'string') throw new TypeError(`The filter's ${field} must be a string.`);
  }
  const states = status === undefined ? undefined : [status].flat().flatMap(statesOf);
  if (states?.length === 0 || !texts.every(([, text]) => isStorable(text as string))) return undefined;
  const age = olderThan === undefined ? undefined : milliseconds('olderThan', olderThan);
  const { delayed, limited, holdsKey, unadopted } = filter;
  for (const [field, flag] of Object.entries({ delayed, limited, holdsKey, unadopted })) {
    if (flag !== undefined && typeof flag !== 'boolean')
      throw new TypeError(`The filter's ${field} must be true or false.`);
  }
  // Without tenants no delivery has a tenant's mark, and none waits for one.
  if (unadopted && !tenants.areStored) return undefined;
  const flags = { delayed, limited, holdsKey, unadopted: tenants.areStored ? unadopted : undefined };
  const criteria = { listener, eventId, name, states, olderThan: age, ...flags };
  const tenant = tenantToList(tenants.tenancy, filter.tenant);
  if (tenant === false) return undefined;
  if (tenant === undefined) return tenants.areStored ? { ...criteria, plainKey: key } : { ...criteria, key };
  const prefix = prefixOf(tenant);
  return { ...criteria, prefix, key: key === undefined ? undefined : prefix + key };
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

export function recordOf(row: Row, { areStored }: Tenants): DeliveryRecord {
  return {
    id: String(row.id),
    listener: row.listener,
    eventId: row.eventId,
    name: row.name,
    key: plainKeyOf(row),
    ...tenantField(row.context),
    ...(areStored && tenantIn(row.context) === undefined && { unadopted: true }),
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
