// How a tenant is stored. With `tenancy`, every key and id starts with its tenant's name between two marks, and so does
// a delivery's `context`. No tenant is an empty name. Text with no mark is from before `tenancy`. This must never change.
import { TENANT_MARK, type Database } from '@oncommit/core/internal';
import { UnstorableEventError } from '../errors.js';

/** What MySQL's keys hold: 255 characters of the widest kind. */
const MOST_BYTES = 1020;

export function prefixOf(tenant: string | null | undefined): string {
  return `${TENANT_MARK}${tenant ?? ''}${TENANT_MARK}`;
}

/** A key or id as it is stored for a tenant, or for none. */
export function qualifyAs(tenant: string | null | undefined, text: string): string {
  const stored = prefixOf(tenant) + text;
  const isTooLong = stored.length > MOST_BYTES / 3 && Buffer.byteLength(stored) > MOST_BYTES;
  if (!isTooLong && !text.includes(TENANT_MARK)) return stored;
  throw new UnstorableEventError(
    isTooLong
      ? `A key or id is over ${MOST_BYTES} bytes long with its tenant's name. Shorten it, or use its hash.`
      : 'A key or id holds U+FDD0, which sets tenants apart in the tables. Encode it first, as base64 for one.',
  );
}

/** The same for the running code's tenant. Without `tenancy` it is the text itself. */
export function qualify({ runtime: { tenancy } }: Pick<Database, 'runtime'>, text: string): string {
  return tenancy ? qualifyAs(tenancy.tenant, text) : text;
}

/** Null for no tenant, and undefined for what was stored without `tenancy`. */
export function tenantIn(stored: string | null): string | null | undefined {
  const end = endOfPrefix(stored);
  return end < 0 ? undefined : (stored as string).slice(1, end) || null;
}

export function unqualify(stored: string): string {
  return stored.slice(endOfPrefix(stored) + 1);
}

/** What a record says of its tenant. One that has none has no such field. */
export function tenantField(stored: string | null): { tenant?: string } {
  const tenant = tenantIn(stored);
  return tenant ? { tenant } : {};
}

interface Stored {
  readonly key: string | null;
  readonly context: string | null;
}

/** A delivery's key as its publisher gave it. */
export function plainKeyOf({ key, context }: Stored): string | undefined {
  if (key === null) return undefined;
  return endOfPrefix(context) < 0 ? key : unqualify(key);
}

/** What the outbox's `context.capture` gave, encoded. */
export function capturedIn({ context }: Stored): string | undefined {
  return context === null ? undefined : unqualify(context) || undefined;
}

/** A delivery's `context` with only its tenant left. */
export function withoutCaptured({ context }: Stored): string | null {
  const tenant = tenantIn(context);
  return tenant === undefined ? null : prefixOf(tenant);
}

function endOfPrefix(stored: string | null): number {
  return stored?.[0] === TENANT_MARK ? stored.indexOf(TENANT_MARK, 1) : -1;
}
