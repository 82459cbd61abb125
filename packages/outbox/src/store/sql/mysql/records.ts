import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { tenantIn } from '../../../codec/tenant-text.js';
import { State } from '../../rows.js';
import type { Criteria } from '../../store.js';
import { TENANTS_INDEX } from '../common/counts.js';
import { RECORD, SqlRecords, type Actions } from '../common/records.js';
import { CANCELLED, numbers } from '../common/tables.js';

/** The criteria that both `scheduled` and `tenants` have the columns for. `holding` alone adds no condition. */
const INDEXED: readonly string[] = [
  'states',
  'listener',
  'before',
  'delayed',
  'holdsKey',
  'holding',
  'prefix',
] satisfies (keyof Criteria)[];
/** A search from the newest row back may go far before it meets one of these. */
const RARE: readonly State[] = [State.RUNNING, State.DEAD, State.SKIPPED, State.CANCELLED];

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

  /** Reading the whole table is slow. So where an index has every column of the filter, the ids are found there. */
  protected override selectNewest(criteria: Criteria, limit: number): Sql {
    const ids = this.inIndex(criteria) ?? this.byKey(criteria);
    if (!ids) return super.selectNewest(criteria, limit);
    return sql`SELECT ${RECORD} FROM (SELECT id FROM ${ids} ORDER BY id DESC LIMIT ${raw(limit)}) found
      JOIN ${this.deliveries} USING (id) ORDER BY id DESC`;
  }

  protected override matchingIds(criteria: Criteria): Sql {
    return this.inIndex(criteria) ?? this.matching(criteria);
  }

  private inIndex(criteria: Criteria): Sql | undefined {
    if (Object.entries(criteria).some(([name, value]) => value !== undefined && !INDEXED.includes(name)))
      return undefined;
    const { prefix, ...others } = criteria;
    const using = (index: string): Sql => this.matching(others, sql`${this.deliveries} FORCE INDEX (${raw(index)})`);
    if (prefix === undefined)
      return others.states?.every((state) => RARE.includes(state)) ? using('scheduled') : undefined;
    return this.db.has(TENANTS_INDEX) ? sql`${using('tenants')} AND tenant = ${tenantIn(prefix) ?? ''}` : undefined;
  }

  /** `held` has the key of every row. It starts with the state and the listener, so it is probed once for each pair of those. */
  private byKey(criteria: Criteria): Sql | undefined {
    const { key, eventId, name, olderThan } = criteria;
    if (key === undefined || (eventId ?? name ?? olderThan) !== undefined) return undefined;
    const { deliveries } = this;
    const byPair = sql`(SELECT state AS s, listener AS l FROM ${deliveries} FORCE INDEX (held) GROUP BY state, listener) pairs
      STRAIGHT_JOIN ${deliveries} FORCE INDEX (held) ON state = s AND listener = l`;
    return this.matching(criteria, byPair);
  }

  protected inLine(listener: string, key: string, conditions: Sql): Sql {
    return sql`${this.deliveries} FORCE INDEX (line) WHERE listener = ${listener} AND line_key = ${key} AND ${conditions}`;
  }
}
