import type { Outbox, TenantStats } from '@oncommit/outbox';
import type { Meter } from '@opentelemetry/api';
import { backlogOf } from '../operations/backlog.js';
import { tenantCounts } from '../operations/tenant-counts.js';
import { observe } from './observe.js';

type Gauge = [name: string, unit: string, description: string, read: (tenants: readonly TenantStats[]) => number];

const GAUGES: readonly Gauge[] = [
  ['backlog', '{delivery}', 'Deliveries that are running, or due and not limited.', (all) => sum(all.map(backlogOf))],
  [
    'lag',
    's',
    'How long the oldest of them has waited.',
    (all) => all.reduce((most, it) => Math.max(most, it.oldestAge), 0) / 1000,
  ],
  ['dead', '{delivery}', 'Deliveries that have used up their attempts.', (all) => sum(all.map(({ dead }) => dead))],
];

/**
 * Reports each of the `named` tenants by itself, and all the others together with no attribute. So the application, and
 * not its data, decides how many series there are. Returns a function that stops it.
 */
export function observeTenants(outbox: Outbox, meter: Meter, named: ReadonlySet<string>): () => void {
  const gauges = GAUGES.map(([name, unit, description, read]) => ({
    gauge: meter.createObservableGauge(`oncommit.tenant.${name}`, { unit, description }),
    read,
  }));
  const count = tenantCounts(outbox);
  return observe(
    meter,
    gauges.map(({ gauge }) => gauge),
    async (result) => {
      const groups = new Map<string | undefined, TenantStats[]>([undefined, ...named].map((name) => [name, []]));
      for (const stats of await count()) (groups.get(stats.tenant ?? undefined) ?? groups.get(undefined))?.push(stats);
      for (const [tenant, own] of groups) {
        const attributes = tenant === undefined ? {} : { 'oncommit.tenant': tenant };
        for (const { gauge, read } of gauges) result.observe(gauge, read(own), attributes);
      }
    },
  );
}

function sum(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}
