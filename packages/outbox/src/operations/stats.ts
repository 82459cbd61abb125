import type { DeliveryCounts, ListenerStats, OutboxStats } from '../delivery.js';
import { readLedger } from '../limits/ledger.js';
import { State } from '../store/rows.js';
import type { Store, StateCount } from '../store/store.js';
import { statusOf } from './criteria.js';

/** What a listener's limits are doing to its deliveries. */
interface Limiting {
  /** All that could be claimed wait for a limit. */
  readonly holding: boolean;
  /** Milliseconds since that was last so. No delivery has been overdue for longer. */
  readonly since: number;
}

/** The states of a row that waits only to be claimed, or for a row that does. */
const IN_QUEUE: readonly State[] = [State.READY, State.QUEUED, State.PARKED];

export async function statsOf({ records, registry, permits }: Store): Promise<OutboxStats> {
  const stored = await records.count();
  const recorded = new Map((await registry.listeners()).map((row) => [row.id, row]));
  const relays = (await registry.relays()).filter((relay) => !relay.expired);
  const listeners: ListenerStats[] = [];
  // A retired listener shows for as long as it has deliveries.
  for (const id of [...new Set([...recorded.keys(), ...stored.map(({ listener }) => listener)])].sort()) {
    const { events = {}, paused = false, traits } = recorded.get(id) ?? {};
    const attended = relays.some((relay) => Object.hasOwn(relay.listeners, id));
    const ledger = traits?.limited ? await readLedger(permits, id) : undefined;
    const limiting = ledger && { holding: ledger.holding && attended && !paused, since: ledger.now - ledger.heldAt };
    const own = stored.filter(({ listener }) => listener === id);
    const counts = countsOf(own, limiting);
    const oldestAge = Math.max(0, counts.oldestAge - (traits?.wait ?? 0));
    listeners.push({ id, events: Object.keys(events), paused, attended, ...counts, oldestAge });
  }
  const limited = listeners.flatMap((listener) => listener.limited ?? []);
  return {
    ...countsOf(stored),
    ...(limited.length > 0 && { limited: limited.reduce((sum, count) => sum + count) }),
    oldestAge: Math.max(0, ...listeners.map(({ oldestAge }) => oldestAge)),
    listeners,
    relays: relays.map(({ id, listeners, startedAt, seenAt }) => ({
      id,
      listeners: Object.keys(listeners),
      startedAt: new Date(startedAt),
      seenAt: new Date(seenAt),
    })),
  };
}

function countsOf(stored: readonly StateCount[], limiting?: Limiting): DeliveryCounts {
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
  for (const { state, count, keyed, delayed, age } of stored) {
    counts[statusOf(state)] += count;
    if (state === State.SCHEDULED) counts.delayed += delayed;
    if (state === State.DEAD) counts.blockedKeys += keyed;
    if (state === State.HELD || (limiting?.holding && IN_QUEUE.includes(state))) limited += count;
    else if (state < State.DEAD) counts.oldestAge = Math.max(counts.oldestAge, Math.min(age, limiting?.since ?? age));
  }
  return limiting ? { ...counts, limited } : counts;
}
