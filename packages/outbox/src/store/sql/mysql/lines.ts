// A subquery that depends on the outer row uses an index only for its equalities. It reads through a range such as
// `ordering_key >= k.value` or `place >= 1` entry by entry, so these statements avoid one where it could be long.
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { POSITION } from '../common/columns.js';
import { SqlLines } from '../common/lines.js';
import { numbers, PARKED, READY, RUNNING } from '../common/tables.js';
import { tableOf } from './lists.js';
import { lockThenChange } from './lock-then-change.js';

/**
 * The fronts of the keys in `keyTable`, which has the column `value`. A line is searched for its first row with a `place`
 * only if its last row has one.
 */
export function frontsOf(deliveries: Sql, listener: string, keyTable: Sql, token: string): Sql {
  return sql`SELECT ${POSITION} FROM ${keyTable} k STRAIGHT_JOIN ${deliveries} d WHERE d.id = (
      SELECT id FROM ${deliveries} FORCE INDEX (line)
      WHERE listener = ${listener} AND line_key = k.value AND (token IS NULL OR token <> ${token})
      ORDER BY place, id LIMIT 1)
    UNION ALL
    SELECT ${POSITION} FROM ${keyTable} k STRAIGHT_JOIN ${deliveries} d WHERE d.id = IF(
      (SELECT place FROM ${deliveries} FORCE INDEX (line) WHERE listener = ${listener} AND line_key = k.value
        ORDER BY place DESC LIMIT 1) > 0,
      (SELECT id FROM ${deliveries} FORCE INDEX (line)
        WHERE listener = ${listener} AND line_key = k.value AND place >= 1 AND (token IS NULL OR token <> ${token})
        ORDER BY place, id LIMIT 1),
      NULL)`;
}

export class MysqlLines extends SqlLines {
  protected selectFronts(listener: string, keys: readonly string[], token: string): Sql {
    return frontsOf(this.deliveries, listener, tableOf(keys), token);
  }

  protected selectRunning(listener: string, keys: readonly string[], token: string): Sql {
    return sql`SELECT ordering_key, max(place) AS place FROM ${this.deliveries} FORCE INDEX (held)
      WHERE state = ${RUNNING} AND listener = ${listener} AND ordering_key IN (${list(keys)}) AND token <> ${token}
      GROUP BY ordering_key`;
  }

  /** EXISTS or IN could be turned into a join that reads every parked row. */
  protected selectParkedAmong(listener: string, keys: readonly string[]): Sql {
    return sql`SELECT k.value AS ordering_key FROM ${tableOf(keys)} k WHERE (
      SELECT id FROM ${this.deliveries} FORCE INDEX (held)
      WHERE state = ${PARKED} AND listener = ${listener} AND ordering_key = k.value LIMIT 1) IS NOT NULL`;
  }

  protected selectParked(listener: string, range: Sql, limit: number): Sql {
    return sql`SELECT ordering_key FROM ${this.deliveries} FORCE INDEX (held)
      WHERE state = ${PARKED} AND listener = ${listener} AND ${range} ORDER BY ordering_key LIMIT ${raw(limit)}`;
  }

  protected selectLine(listener: string, key: string, limit: number): Sql {
    return sql`SELECT id FROM ${this.deliveries} FORCE INDEX (line)
      WHERE listener = ${listener} AND line_key = ${key} ORDER BY place, id LIMIT ${raw(limit)}`;
  }

  protected makeReady(ids: readonly number[]): Promise<number> {
    const { deliveries } = this;
    return lockThenChange(
      this.db,
      sql`SELECT id FROM ${deliveries} FORCE INDEX (PRIMARY) WHERE id IN (${numbers(ids)}) AND state = ${PARKED}
        FOR UPDATE SKIP LOCKED`,
      (locked) => sql`UPDATE ${deliveries} FORCE INDEX (PRIMARY) SET state = ${READY} WHERE id IN (${locked})`,
    );
  }
}
