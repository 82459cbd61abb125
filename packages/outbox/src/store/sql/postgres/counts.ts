import { TENANT_MARK } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { countsAt, SqlCounts, type TenantSource } from '../common/counts.js';

const MARK = raw(`'${TENANT_MARK}'`);
const TENANT = sql`CASE WHEN left(context, 1) = ${MARK} THEN split_part(context COLLATE "C", ${MARK}, 2) END`;

/** A scan of the table is about as quick here as one of an index, which every write would pay for. */
export class PostgresCounts extends SqlCounts {
  protected selectAll(moment: number): Sql {
    return sql`SELECT ${countsAt(moment)} FROM ${this.deliveries} GROUP BY state, listener`;
  }

  protected tenantSource(): TenantSource {
    return { table: this.deliveries, tenant: TENANT };
  }
}
