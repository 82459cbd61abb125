import { TENANT_MARK } from '@oncommit/core/internal';
import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { countsAt, SqlCounts } from '../common/counts.js';
import { DEAD } from '../common/tables.js';

export class MysqlCounts extends SqlCounts {
  protected readonly prefix = sql`LEFT(context, LOCATE(${TENANT_MARK}, context, 2) + 2)`;

  /** `scheduled` has every row, and every column that is counted. */
  protected selectAll(moment: number): Sql {
    return sql`SELECT ${countsAt(moment)} FROM ${this.deliveries} FORCE INDEX (scheduled) GROUP BY state, listener`;
  }

  protected selectBlockedKeys(): Sql {
    return sql`SELECT listener, count(ordering_key) AS keyed FROM ${this.deliveries} FORCE INDEX (held)
      WHERE state = ${DEAD} GROUP BY listener`;
  }
}
