import type { TenantStats } from '@oncommit/outbox';
import { formatDuration } from '../../operations/wording.js';
import { columns, type Cell } from '../output/table.js';
import type { Command } from './invocation.js';

export const tenants: Command = {
  about: "Show each tenant's backlog",
  async run(invocation) {
    const { tenants: found = [] } = await (await invocation.outbox()).stats({ perTenant: true });
    const head = ['TENANT', 'PENDING', 'DELAYED', 'RUNNING', 'DEAD', 'BLOCKED KEYS', 'OLDEST'];
    invocation.report(found, () =>
      found.length > 0 ? columns([head, ...found.map(rowOf)]) : 'No tenant has deliveries.',
    );
  },
};

function rowOf({ tenant, pending, delayed, running, dead, blockedKeys, oldestAge }: TenantStats): Cell[] {
  const oldest = oldestAge > 0 ? formatDuration(oldestAge) : undefined;
  return [tenant ?? undefined, pending, delayed, running, dead, blockedKeys, oldest];
}
