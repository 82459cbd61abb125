import { TENANT_MARK } from '@oncommit/core/internal';
import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { countsAt, SqlCounts } from '../common/counts.js';
import { DEAD } from '../common/tables.js';

export class PostgresCounts extends SqlCounts {
  protected readonly prefix = sql`left(context, strpos(substr(context, 2), ${TENANT_MARK}) + 1)`;

  protected selectAll(moment: number): Sql {
    return sql`SELECT ${countsAt(moment)} FROM ${this.deliveries} GROUP BY state, listener`;
  }

  protected selectBlockedKeys(): Sql {
    return sql`SELECT listener, count(ordering_key) AS keyed FROM ${this.deliveries} WHERE state = ${DEAD}
      GROUP BY listener`;
  }
}
