import type { ListenerStats, Outbox } from '@oncommit/outbox';
import type { Meter } from '@opentelemetry/api';
import { backlogOf } from '../operations/backlog.js';
import { SharedStats } from '../operations/shared-stats.js';
import { observe } from './observe.js';

type Gauge = [name: string, unit: string, description: string, read: (listener: ListenerStats) => number | undefined];

const GAUGES: readonly Gauge[] = [
  ['backlog', '{delivery}', 'Deliveries that are running, or due and not limited.', backlogOf],
  ['limited', '{delivery}', 'Deliveries that wait for a limit.', (it) => it.limited],
  ['unadopted', '{delivery}', 'Deliveries that wait for tenancy.adopt.', (it) => it.unadopted],
  ['lag', 's', 'How long the oldest delivery of the backlog has waited.', (it) => it.oldestAge / 1000],
  ['dead', '{delivery}', 'Deliveries that have used up their attempts.', (it) => it.dead],
  ['blocked_keys', '{key}', 'Keys that a dead delivery holds.', (it) => it.blockedKeys],
];

/** Reports the outbox's counts whenever metrics are collected. Returns a function that stops it. */
export function observeBacklog(outbox: Outbox, meter: Meter): () => void {
  const gauges = GAUGES.map(([name, unit, description, read]) => ({
    gauge: meter.createObservableGauge(`oncommit.outbox.${name}`, { unit, description }),
    read,
  }));
  const relays = meter.createObservableGauge('oncommit.outbox.relays', {
    unit: '{instance}',
    description: 'Instances that are delivering.',
  });
  return observe(meter, [relays, ...gauges.map(({ gauge }) => gauge)], async (result) => {
    const stats = await SharedStats.of(outbox).read();
    result.observe(relays, stats.relays.length);
    for (const listener of stats.listeners) {
      const attributes = { 'messaging.consumer.group.name': listener.id };
      for (const { gauge, read } of gauges) {
        const value = read(listener);
        if (value !== undefined) result.observe(gauge, value, attributes);
      }
    }
  });
}
