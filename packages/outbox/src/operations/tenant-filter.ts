import { checkTenant, type Tenancy } from '@oncommit/core/internal';

/**
 * Whose records a list shows: a tenant's, with null those of none, and with undefined everyone's. Under a tenant it
 * is that one's, so a filter for another gives false.
 */
export function tenantToList(tenancy: Tenancy | undefined, filter: unknown): string | null | undefined | false {
  const wanted = filter === undefined || filter === null ? filter : checkTenant(filter, "The filter's tenant");
  const tenant = tenancy?.tenant;
  if (tenant === undefined) return wanted;
  return (wanted === undefined || wanted === tenant) && tenant;
}
