import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlBursts } from '../common/bursts.js';
import { DEAD } from '../common/tables.js';
import { indexesOf } from './indexes.js';
import { each } from './lists.js';

export class SqliteBursts extends SqlBursts {
  private readonly indexes = indexesOf(this.db);

  protected inLines(listener: string, keys: readonly string[]): Sql {
    return sql`${this.deliveries} INDEXED BY ${this.indexes.line}
      WHERE listener = ${listener} AND ordering_key IN (${list(keys)}) AND state <= ${DEAD}`;
  }

  protected updateDueAt(ids: readonly number[], dueAt: Sql): Sql {
    return sql`UPDATE ${this.deliveries} SET due_at = ${dueAt} WHERE id IN (${each(ids)})`;
  }
}
