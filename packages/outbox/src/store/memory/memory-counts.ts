import { tenantIn } from '../../codec/tenant-text.js';
import type { Counts, StateCount, TenantCount } from '../counts.js';
import type { MemoryTable } from './memory-table.js';

export class MemoryCounts implements Counts {
  constructor(
    private readonly table: MemoryTable,
    private readonly now: () => number,
  ) {}

  all(): Promise<StateCount[]> {
    return this.byTenant();
  }

  async ofTenant(tenant: string | null): Promise<StateCount[]> {
    return (await this.byTenant()).filter((count) => count.tenant === tenant);
  }

  async unadopted(): Promise<StateCount[]> {
    return (await this.byTenant()).filter((count) => count.tenant === undefined);
  }

  async byTenant(): Promise<TenantCount[]> {
    const now = this.now();
    const counts = new Map<string, TenantCount>();
    for (const { listener, state, context, place, publishedAt } of this.table.rows.values()) {
      const tenant = tenantIn(context);
      const group = JSON.stringify({ tenant, listener, state });
      const { count = 0, delayed = 0, age = -Infinity } = counts.get(group) ?? {};
      counts.set(group, {
        tenant,
        listener,
        state,
        count: count + 1,
        delayed: delayed + Number(place > now),
        age: Math.max(age, now - (place || publishedAt)),
      });
    }
    return [...counts.values()];
  }
}
