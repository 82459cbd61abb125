import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlRecords, type Actions } from '../common/records.js';
import { CANCELLED, DEAD } from '../common/tables.js';
import { indexesOf } from './indexes.js';
import { each } from './lists.js';

export class SqliteRecords extends SqlRecords {
  private readonly indexes = indexesOf(this.db);

  /** `0 + state` keeps the planner on the primary key. */
  protected readonly actions: Actions = {
    retry: (ids, states) => sql`UPDATE ${this.deliveries} SET ${this.retried}
      WHERE id IN (${each(ids)}) AND 0 + state IN (${states})`,
    restore: (ids, states) => sql`UPDATE ${this.deliveries} SET ${this.restored}
      WHERE id IN (${each(ids)}) AND 0 + state IN (${states}) AND due_at > ${this.now}`,
    cancel: (ids, states) => sql`UPDATE ${this.deliveries} SET finished_at = ${this.now}, state = ${CANCELLED}
      WHERE id IN (${each(ids)}) AND 0 + state IN (${states})`,
    delete: (ids, states) =>
      sql`DELETE FROM ${this.deliveries} WHERE id IN (${each(ids)}) AND 0 + state IN (${states})`,
  };

  protected inLine(listener: string, key: string, conditions: Sql): Sql {
    return sql`${this.deliveries} INDEXED BY ${this.indexes.line}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} AND ${conditions}`;
  }
}
