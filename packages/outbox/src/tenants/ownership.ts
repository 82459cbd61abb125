import type { Unadopted } from '@oncommit/core';
import { Plan, type Database, type Tenancy } from '@oncommit/core/internal';
import { AwaitsTenantError } from '../errors.js';

const OUTSIDE = new Plan('tenancy.adopt', { propagation: 'NOT_SUPPORTED' });

/** The answer of `tenancy.adopt`. It runs outside the caller's transaction, which may see only one tenant's rows. */
export function ownerOf(database: Database, stored: Unadopted): Promise<string | null | undefined> {
  const ask = (): Promise<string | null | undefined> => (database.runtime.tenancy as Tenancy).adopt(stored);
  return database.adapter.sharedConnection || !database.currentScope() ? ask() : database.run(OUTSIDE, ask);
}

/**
 * Whether something from before `tenancy` belongs to the running code's tenant. With no answer it throws, since to
 * start afresh beside it could double its work.
 */
export async function isOwn(database: Database, stored: Unadopted): Promise<boolean> {
  const tenant = database.runtime.tenancy?.tenant ?? null;
  const owner = await ownerOf(database, stored);
  if (owner !== undefined) return owner === tenant;
  throw awaitsAdoption(`The ${stored.kind} ${JSON.stringify(stored.id)} of ${JSON.stringify(stored.name)}`);
}

export function awaitsAdoption(what: string): AwaitsTenantError {
  return new AwaitsTenantError(
    `${what} was stored before tenancy was turned on, and has no tenant yet. Have tenancy.adopt answer with its ` +
      'tenant, or with null for none.',
  );
}
