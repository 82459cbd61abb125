import type { Outbox } from '@oncommit/outbox';
import { tenantCounts } from '../operations/tenant-counts.js';

const MOST_TENANTS = 200;

/** The route that lists the tenants that have deliveries. Under a tenant, that is only its own. */
export class TenantApi {
  private readonly count: ReturnType<typeof tenantCounts>;

  constructor(outbox: Outbox) {
    this.count = tenantCounts(outbox);
  }

  async list(): Promise<object> {
    const worstFirst = [...(await this.count())].sort((a, b) => b.dead - a.dead || b.oldestAge - a.oldestAge);
    return { tenants: worstFirst.slice(0, MOST_TENANTS), total: worstFirst.length };
  }
}
