import { raw, sql, type Ddl, type Sql } from '@oncommit/sql/internal/schema';
import { countsAt, SqlCounts, TENANTS_INDEX, type TenantSource } from '../common/counts.js';

/** The bytes of `TENANT_MARK`. */
const MARK = `X'EFB790'`;
const TENANT = `IF(LEFT(context, 3) = ${MARK}, SUBSTRING(context, 4, LOCATE(${MARK}, context, 4) - 4), NULL)`;

/** An index can hold no part of a blob in a way that a count could read, so the tenant gets a column. */
export function indexTenants(ddl: Ddl): string[] {
  return [
    `ALTER TABLE ${ddl.table('deliveries')} ADD COLUMN tenant ${ddl.exact} GENERATED ALWAYS AS (${TENANT}) STORED,
  ADD INDEX tenants (tenant, state, listener, place, published_at)`,
  ];
}

export class MysqlCounts extends SqlCounts {
  /** `scheduled` has every row, and every column that is counted. */
  protected selectAll(moment: number): Sql {
    return sql`SELECT ${countsAt(moment)} FROM ${this.deliveries} FORCE INDEX (scheduled) GROUP BY state, listener`;
  }

  /** Left to itself, the planner would follow an index that lacks the tenant, and fetch each row from there. */
  protected tenantSource(): TenantSource {
    return this.db.has(TENANTS_INDEX)
      ? { table: sql`${this.deliveries} FORCE INDEX (tenants)`, tenant: raw('tenant') }
      : { table: sql`${this.deliveries} USE INDEX ()`, tenant: raw(TENANT) };
  }
}
