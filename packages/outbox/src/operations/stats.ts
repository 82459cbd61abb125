import type { DeliveryCounts, ListenerStats, OutboxStats, TenantStats } from '../delivery.js';
import { readLedger } from '../limits/ledger.js';
import type { StateCount, TenantCount } from '../store/counts.js';
import { IN_QUEUE, State } from '../store/rows.js';
import type { Store } from '../store/store.js';
import { statusOf } from './criteria.js';

export interface StatsRequest {
  /** Whose deliveries to count, as `tenantToList` gives it. */
  readonly tenant: string | null | undefined | false;
  readonly perTenant: boolean;
  /** Whether the tables may have tenants. */
  readonly hasTenants: boolean;
}

/** What a listener's options do to the figures of its deliveries. */
interface Waits {
  /** How long its debounce is expected to keep a delivery waiting. */
  readonly debounce: number;
  /** Undefined unless it has a rate or a concurrency. */
  readonly limit?: {
    /** All that could be claimed wait for a limit. */
    readonly holding: boolean;
    /** Milliseconds since that was last so. No delivery has been overdue for longer. */
    readonly since: number;
  };
}

export async function statsOf(store: Store, request: StatsRequest): Promise<OutboxStats> {
  const { registry, permits } = store;
  const { stored, byTenant, unadopted } = await count(store, request);
  const recorded = new Map((await registry.listeners()).map((row) => [row.id, row]));
  const relays = (await registry.relays()).filter((relay) => !relay.expired);
  const byListener = groupBy(stored, ({ listener }) => listener);
  const waiting = unadopted?.filter(({ state }) => statusOf(state) === 'pending');
  const waits = new Map<string, Waits>();
  const listeners: ListenerStats[] = [];
  // A retired listener shows for as long as it has deliveries.
  for (const id of [...new Set([...recorded.keys(), ...byListener.keys()])].sort()) {
    const { events = {}, paused = false, traits } = recorded.get(id) ?? {};
    const attended = relays.some((relay) => Object.hasOwn(relay.listeners, id));
    const ledger = traits?.limited ? await readLedger(permits, id) : undefined;
    const limit = ledger && { holding: ledger.holding && attended && !paused, since: ledger.now - ledger.heldAt };
    waits.set(id, { debounce: traits?.wait ?? 0, limit });
    listeners.push({
      id,
      events: Object.keys(events),
      paused,
      attended,
      ...countsOf(byListener.get(id) ?? [], waits, limit !== undefined),
      ...(waiting && { unadopted: sumOf(waiting.filter(({ listener }) => listener === id)) }),
    });
  }
  const hasLimits = listeners.some(({ limited }) => limited !== undefined);
  return {
    ...countsOf(stored, waits, hasLimits),
    ...(waiting && { unadopted: sumOf(waiting) }),
    listeners,
    relays: relays.map(({ id, listeners, startedAt, seenAt }) => ({
      id,
      listeners: Object.keys(listeners),
      startedAt: new Date(startedAt),
      seenAt: new Date(seenAt),
    })),
    ...(request.perTenant && { tenants: tenantsOf(byTenant, waits, hasLimits) }),
  };
}

async function count(
  { counts }: Store,
  { tenant, perTenant, hasTenants }: StatsRequest,
): Promise<{ stored: StateCount[]; byTenant: TenantCount[]; unadopted?: StateCount[] }> {
  if (tenant === false) return { stored: [], byTenant: [] };
  if (tenant !== undefined) {
    const stored = await counts.ofTenant(tenant);
    return { stored, byTenant: stored.map((row) => ({ ...row, tenant })) };
  }
  if (!hasTenants) return { stored: await counts.all(), byTenant: [] };
  if (!perTenant) return { stored: await counts.all(), byTenant: [], unadopted: await counts.unadopted() };
  const stored = await counts.byTenant();
  const isUnadopted = (row: TenantCount): boolean => row.tenant === undefined;
  return { stored, byTenant: stored.filter((row) => !isUnadopted(row)), unadopted: stored.filter(isUnadopted) };
}

function tenantsOf(stored: TenantCount[], waits: ReadonlyMap<string, Waits>, hasLimits: boolean): TenantStats[] {
  const byName = groupBy(stored, ({ tenant }) => tenant ?? '');
  return [...byName.keys()]
    .sort()
    .map((name) => ({ tenant: name || null, ...countsOf(byName.get(name) ?? [], waits, hasLimits) }));
}

function countsOf(stored: StateCount[], waits: ReadonlyMap<string, Waits>, hasLimits: boolean): DeliveryCounts {
  const counts = {
    pending: 0,
    delayed: 0,
    running: 0,
    completed: 0,
    dead: 0,
    cancelled: 0,
    blockedKeys: 0,
    oldestAge: 0,
  };
  let limited = 0;
  for (const { listener, state, count, delayed, age } of stored) {
    const { debounce = 0, limit } = waits.get(listener) ?? {};
    counts[statusOf(state)] += count;
    if (state === State.SCHEDULED) counts.delayed += delayed;
    // A dead delivery that holds no key is stored as `SKIPPED`.
    if (state === State.DEAD) counts.blockedKeys += count;
    if (state === State.HELD || (limit?.holding && IN_QUEUE.includes(state))) limited += limit ? count : 0;
    else if (state < State.DEAD) {
      counts.oldestAge = Math.max(counts.oldestAge, Math.min(age, limit?.since ?? age) - debounce);
    }
  }
  return hasLimits ? { ...counts, limited } : counts;
}

function sumOf(stored: readonly StateCount[]): number {
  return stored.reduce((sum, { count }) => sum + count, 0);
}

function groupBy<Row>(rows: readonly Row[], nameOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const name = nameOf(row);
    if (!groups.get(name)?.push(row)) groups.set(name, [row]);
  }
  return groups;
}
