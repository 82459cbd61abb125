import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlRecords, type Actions } from '../common/records.js';
import { CANCELLED, DEAD } from '../common/tables.js';
import { anyOf } from './lists.js';

export class PostgresRecords extends SqlRecords {
  /** `0 + state` keeps the planner on the primary key. */
  protected readonly actions: Actions = {
    retry: (ids, states) => sql`UPDATE ${this.deliveries} SET ${this.retried}
      WHERE id = ${anyOf(ids)} AND 0 + state IN (${states})`,
    restore: (ids, states) => sql`UPDATE ${this.deliveries} SET ${this.restored}
      WHERE id = ${anyOf(ids)} AND 0 + state IN (${states}) AND due_at > ${this.now}`,
    cancel: (ids, states) => sql`UPDATE ${this.deliveries} SET finished_at = ${this.now}, state = ${CANCELLED}
      WHERE id = ${anyOf(ids)} AND 0 + state IN (${states})`,
    delete: (ids, states) => sql`DELETE FROM ${this.deliveries} WHERE id = ${anyOf(ids)} AND 0 + state IN (${states})`,
  };

  protected inLine(listener: string, key: string, conditions: Sql): Sql {
    return sql`${this.deliveries}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} AND ${conditions}`;
  }
}
