import { TENANT_MARK } from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf, isStorable } from '@oncommit/outbox/internal';

/** The tenant that the running request or command is about. Undefined stands for all of them. */
export function currentTenant(outbox: Outbox): string | undefined {
  return engineOf(outbox).database.runtime.tenancy?.tenant;
}

/** Whether something could be stored under this name. One with the mark that sets tenants apart could reach into theirs. */
export function isPlainName(text: string): boolean {
  return isStorable(text) && !text.includes(TENANT_MARK) && Buffer.byteLength(text) <= 1020;
}
