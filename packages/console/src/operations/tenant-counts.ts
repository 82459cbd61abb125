import type { Outbox, TenantStats } from '@oncommit/outbox';
import { SharedCount } from './shared-count.js';
import { currentTenant } from './tenant.js';

/** Returns a function that gives each tenant's figures, from a count that its callers share. */
export function tenantCounts(outbox: Outbox): () => Promise<readonly TenantStats[]> {
  const count = new SharedCount(async () => (await outbox.stats({ perTenant: true })).tenants ?? []);
  return () => count.read(currentTenant(outbox));
}
