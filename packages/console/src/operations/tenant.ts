import type { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';

/** The tenant that the running request or command is about. Undefined stands for all of them. */
export function currentTenant(outbox: Outbox): string | undefined {
  return engineOf(outbox).database.runtime.tenancy?.tenant;
}
