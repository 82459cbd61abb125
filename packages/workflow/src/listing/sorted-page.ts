import { prefixOf, tenantField, unqualify } from '@oncommit/outbox/internal';
import type { Arrival } from '../journal/arrivals.js';
import type { Journal } from '../journal/journal.js';
import type { IndexedEntity } from '../stores/store.js';
import type { ListedEntity, PageRequest } from './page.js';

/** For more entities than this, one pass over the workflow's history takes the place of a lookup for each. */
const MOST_LOOKUPS = 1000;

interface Placed extends IndexedEntity {
  /** 0 if the history does not tell. */
  readonly at: number;
  readonly entry: number;
}

/**
 * A page of entities whose history the database cannot join, so they are put in order here. `prefix` starts their
 * stored ids, and is undefined if they may be of any tenant.
 */
export async function sortedPage(
  journal: Journal,
  entities: readonly IndexedEntity[],
  prefix: string | undefined,
  { workflow, state, limit, after }: PageRequest,
): Promise<ListedEntity[]> {
  if (entities.length === 0) return [];
  const storedIds = entities.map(({ id, tenant }) => (prefix ?? prefixOf(tenant)) + String(id));
  const entityIds = prefix !== undefined && storedIds.length <= MOST_LOOKUPS ? storedIds : undefined;
  const arrivals = await journal.arrivals({ workflow, state, entityIds });
  const byStoredId = new Map(arrivals.map((arrival) => [arrival.entityId, arrival]));
  const byPlainId = prefix === undefined ? unclaimed(arrivals, new Set(storedIds)) : undefined;

  const placed = entities.map(({ id, tenant }, position): Placed => {
    const own = byStoredId.get(storedIds[position] as string);
    const arrival = own ?? (tenant === undefined ? byPlainId?.get(String(id)) : undefined);
    const owner = tenant ?? tenantField(arrival?.entityId ?? null).tenant;
    return { id, tenant: owner, at: arrival?.at ?? 0, entry: arrival?.entry ?? 0 };
  });
  const last = after && placeOf(after, placed);
  return placed
    .filter((entity) => !last || longestFirst(entity, last) > 0)
    .sort(longestFirst)
    .slice(0, limit)
    .map(({ id, at, tenant }) => ({ id, since: at > 0 ? new Date(at) : undefined, ...(tenant && { tenant }) }));
}

/** A store whose tenants share one table does not say whose an entity is, so the history does. */
function unclaimed(arrivals: readonly Arrival[], claimed: ReadonlySet<string>): Map<string, Arrival> {
  const others = arrivals.filter(({ entityId }) => !claimed.has(entityId)).sort((a, b) => a.entry - b.entry);
  return new Map(others.map((arrival) => [unqualify(arrival.entityId), arrival]));
}

/** If that entity has left, the page starts at its millisecond, and so may repeat an entity but skips none. */
function placeOf({ id, since, tenant }: ListedEntity, placed: readonly Placed[]): Placed {
  const at = since?.getTime() ?? 0;
  const found = placed.find((it) => it.at === at && String(it.id) === String(id) && it.tenant === tenant);
  return found ?? { id, tenant, at, entry: 0 };
}

function longestFirst(a: Placed, b: Placed): number {
  return a.at - b.at || a.entry - b.entry || compare(String(a.id), String(b.id)) || compare(a.tenant, b.tenant);
}

/** Shorter first, which puts whole numbers in their order. */
function compare(a = '', b = ''): number {
  return a.length - b.length || Number(a > b) - Number(a < b);
}
