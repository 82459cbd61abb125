import { tenantIn, withoutCaptured } from '../../codec/tenant-text.js';
import type { Counts, StateCount, TenantCount } from '../counts.js';
import { State } from '../rows.js';
import type { MemoryRow, MemoryTable } from './memory-table.js';

export class MemoryCounts implements Counts {
  constructor(
    private readonly table: MemoryTable,
    private readonly now: () => number,
  ) {}

  async all(): Promise<StateCount[]> {
    return this.count(() => '');
  }

  async ofTenant(prefix: string): Promise<StateCount[]> {
    return this.count((row) => (row.context?.startsWith(prefix) ? prefix : null));
  }

  async byTenant(): Promise<TenantCount[]> {
    return this.count(withoutCaptured);
  }

  async unadopted(): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    for (const { listener, state, context } of this.table.rows.values()) {
      const isPending = state < State.DEAD && state !== State.RUNNING;
      if (isPending && tenantIn(context) === undefined) counts.set(listener, (counts.get(listener) ?? 0) + 1);
    }
    return counts;
  }

  /** Leaves out the rows for which `prefixOf` gives null. */
  private count(prefixOf: (row: MemoryRow) => string | null): TenantCount[] {
    const now = this.now();
    const counts = new Map<string, TenantCount>();
    for (const row of this.table.rows.values()) {
      const prefix = prefixOf(row);
      if (prefix === null) continue;
      const { listener, state, key, place, publishedAt } = row;
      const group = JSON.stringify([prefix, listener, state]);
      const { count = 0, keyed = 0, delayed = 0, age = -Infinity } = counts.get(group) ?? {};
      counts.set(group, {
        prefix,
        listener,
        state,
        count: count + 1,
        keyed: keyed + Number(key !== null),
        delayed: delayed + Number(place > now),
        age: Math.max(age, now - (place || publishedAt)),
      });
    }
    return [...counts.values()];
  }
}
