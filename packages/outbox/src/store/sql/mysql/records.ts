import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Criteria } from '../../store.js';
import { RECORD, SqlRecords, type Actions } from '../common/records.js';
import { CANCELLED, numbers } from '../common/tables.js';

export class MysqlRecords extends SqlRecords {
  /** A write locks each row that it scans, so these go by primary key. */
  protected readonly actions: Actions = {
    retry: (ids, states) => sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY) SET ${this.retried}
      WHERE id IN (${numbers(ids)}) AND state IN (${states})`,
    restore: (ids, states) => sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY) SET ${this.restored}
      WHERE id IN (${numbers(ids)}) AND state IN (${states}) AND due_at > ${this.now}`,
    cancel: (ids, states) => sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY)
      SET finished_at = ${this.now}, state = ${CANCELLED} WHERE id IN (${numbers(ids)}) AND state IN (${states})`,
    delete: (ids, states) => sql`DELETE ${this.deliveries} FROM ${this.deliveries} FORCE INDEX (PRIMARY)
      WHERE id IN (${numbers(ids)}) AND state IN (${states})`,
  };

  /**
   * Reading the whole table is slow, and `held` has the key of every row. It serves a search by key if it has every
   * column of the filter. It starts with the state and the listener, so it is probed once for each pair of those.
   */
  protected override selectNewest(criteria: Criteria, limit: number): Sql {
    const { key, eventId, name, olderThan } = criteria;
    if (key === undefined || (eventId ?? name ?? olderThan) !== undefined) return super.selectNewest(criteria, limit);
    const { deliveries } = this;
    const byPair = sql`(SELECT state AS s, listener AS l FROM ${deliveries} FORCE INDEX (held) GROUP BY state, listener) pairs
      STRAIGHT_JOIN ${deliveries} FORCE INDEX (held) ON state = s AND listener = l`;
    return sql`SELECT ${RECORD}
      FROM (SELECT id FROM ${this.matching(criteria, byPair)} ORDER BY id DESC LIMIT ${raw(limit)}) found
      JOIN ${deliveries} USING (id) ORDER BY id DESC`;
  }

  protected inLine(listener: string, key: string, conditions: Sql): Sql {
    return sql`${this.deliveries} FORCE INDEX (line) WHERE listener = ${listener} AND line_key = ${key} AND ${conditions}`;
  }
}
