import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlBursts } from '../common/bursts.js';
import { numbers } from '../common/tables.js';

export class MysqlBursts extends SqlBursts {
  protected inLines(listener: string, keys: readonly string[]): Sql {
    return sql`${this.deliveries} FORCE INDEX (line) WHERE listener = ${listener} AND line_key IN (${list(keys)})`;
  }

  protected updateDueAt(ids: readonly number[], dueAt: Sql): Sql {
    return sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY) SET due_at = ${dueAt}
      WHERE id IN (${numbers(ids)})`;
  }
}
