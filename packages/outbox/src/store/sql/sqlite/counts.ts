import { raw, sql, type Ddl, type Sql } from '@oncommit/sql/internal/schema';
import { COUNTS_INDEX, countsAt, SqlCounts, TENANTS_INDEX, type TenantSource } from '../common/counts.js';
import { READY, RUNNING } from '../common/tables.js';
import { indexesOf, IS_HELD } from './indexes.js';

// An index serves only a statement that repeats its condition, or its expression, word for word.

/**
 * All rows but the running ones, and the ready ones that have been due since they were published. So a delivery that
 * runs at once and is then deleted never touches the index.
 */
const IS_COUNTED = 'state <> 2 AND (state <> 0 OR place > 0 OR due_at <> published_at)';
/** `TENANT_MARK`. */
const MARK = 'char(64976)';
const TENANT = `CASE WHEN substr(context, 1, 1) = ${MARK} THEN substr(context, 2, instr(substr(context, 2), ${MARK}) - 1) END`;

export function indexCounts(ddl: Ddl): string[] {
  return [ddl.createIndex('deliveries', 'counted', 'state, listener, place, published_at', IS_COUNTED)];
}

export function indexTenants(ddl: Ddl): string[] {
  return [ddl.createIndex('deliveries', 'tenants', `${TENANT}, state, listener, place, published_at`)];
}

/** SQLite groups by sorting, unless an index has the rows in order. */
export class SqliteCounts extends SqlCounts {
  private readonly indexes = indexesOf(this.db);

  protected selectAll(moment: number): Sql {
    const { deliveries, indexes } = this;
    const counts = countsAt(moment);
    if (!this.db.has(COUNTS_INDEX)) return sql`SELECT ${counts} FROM ${deliveries} GROUP BY state, listener`;
    const counted = sql`${deliveries} INDEXED BY ${indexes.counted} WHERE ${raw(IS_COUNTED)}`;
    return sql`SELECT ${counts} FROM ${counted} GROUP BY state, listener
      UNION ALL
      SELECT ${counts} FROM ${deliveries} INDEXED BY ${indexes.held} WHERE state = ${RUNNING} AND ${IS_HELD}
      GROUP BY listener
      UNION ALL
      SELECT listener, ${READY}, count(*), 0, min(due_at) FROM ${deliveries} INDEXED BY ${indexes.ready}
      WHERE state = ${READY} AND id NOT IN (SELECT id FROM ${counted} AND state = ${READY})
      GROUP BY listener`;
  }

  protected tenantSource(): TenantSource {
    const { deliveries, indexes } = this;
    const table = this.db.has(TENANTS_INDEX) ? sql`${deliveries} INDEXED BY ${indexes.tenants}` : deliveries;
    return { table, tenant: raw(TENANT) };
  }
}
