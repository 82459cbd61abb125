import type { DeliveryCounts, OutboxStats } from '../delivery.js';
import { State } from '../store/rows.js';
import type { Store, StateCount } from '../store/store.js';
import { statusOf } from './criteria.js';

export async function statsOf({ records, registry }: Store): Promise<OutboxStats> {
  const stored = await records.count();
  const recorded = new Map((await registry.listeners()).map((row) => [row.id, row]));
  const relays = (await registry.relays()).filter((relay) => !relay.expired);
  // A retired listener shows for as long as it has deliveries.
  const ids = new Set([...recorded.keys(), ...stored.map(({ listener }) => listener)]);
  return {
    ...countsOf(stored),
    listeners: [...ids].sort().map((id) => ({
      id,
      events: Object.keys(recorded.get(id)?.events ?? {}),
      paused: recorded.get(id)?.paused ?? false,
      attended: relays.some((relay) => Object.hasOwn(relay.listeners, id)),
      ...countsOf(stored.filter(({ listener }) => listener === id)),
    })),
    relays: relays.map(({ id, listeners, startedAt, seenAt }) => ({
      id,
      listeners: Object.keys(listeners),
      startedAt: new Date(startedAt),
      seenAt: new Date(seenAt),
    })),
  };
}

function countsOf(stored: readonly StateCount[]): DeliveryCounts {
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
  for (const { state, count, keyed, delayed, age } of stored) {
    counts[statusOf(state)] += count;
    if (state === State.SCHEDULED) counts.delayed += delayed;
    if (state === State.DEAD) counts.blockedKeys += keyed;
    if (state < State.DEAD) counts.oldestAge = Math.max(counts.oldestAge, age);
  }
  return counts;
}
