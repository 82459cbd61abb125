import { TENANT_MARK } from '@oncommit/core/internal';
import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { countsAt, SqlCounts } from '../common/counts.js';
import { DEAD } from '../common/tables.js';
import { indexesOf, IS_HELD } from './indexes.js';

export class SqliteCounts extends SqlCounts {
  private readonly indexes = indexesOf(this.db);
  protected readonly prefix = sql`substr(context, 1, instr(substr(context, 2), ${TENANT_MARK}) + 1)`;

  protected selectAll(moment: number): Sql {
    return sql`SELECT ${countsAt(moment)} FROM ${this.deliveries} GROUP BY state, listener`;
  }

  protected selectBlockedKeys(): Sql {
    return sql`SELECT listener, count(ordering_key) AS keyed FROM ${this.deliveries} INDEXED BY ${this.indexes.held}
      WHERE state = ${DEAD} AND ${IS_HELD} GROUP BY listener`;
  }
}
