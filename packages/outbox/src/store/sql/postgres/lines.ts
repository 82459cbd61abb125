// There are no index hints, so each statement leaves the planner one cheap way: it repeats the condition of the partial
// index that it wants, and asks for that index's order.
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { POSITION } from '../common/columns.js';
import { SqlLines } from '../common/lines.js';
import { DEAD, PARKED, READY, RUNNING } from '../common/tables.js';
import { anyOf, tableOf } from './lists.js';

/** The fronts of the keys in `keyTable`, which has the column `value`. */
export function frontsOf(deliveries: Sql, listener: string, keyTable: Sql, token: string): Sql {
  return sql`SELECT f.* FROM ${keyTable} k, LATERAL (
    (SELECT ${POSITION} FROM ${deliveries}
      WHERE listener = ${listener} AND ordering_key = k.value AND state <= ${DEAD} AND place >= 0
        AND (token IS NULL OR token <> ${token})
      ORDER BY place, id LIMIT 1)
    UNION ALL
    (SELECT ${POSITION} FROM ${deliveries}
      WHERE listener = ${listener} AND ordering_key = k.value AND state <= ${DEAD} AND place >= 1
        AND (token IS NULL OR token <> ${token})
      ORDER BY place, id LIMIT 1)) f`;
}

export class PostgresLines extends SqlLines {
  protected selectFronts(listener: string, keys: readonly string[], token: string, lastId: number): Sql {
    return sql`${frontsOf(this.deliveries, listener, tableOf(keys), token)} WHERE f.place > 0 OR f.id <= ${lastId}`;
  }

  protected selectRunning(listener: string, keys: readonly string[], token: string): Sql {
    return sql`SELECT ordering_key, max(place) AS place FROM ${this.deliveries}
      WHERE state = ${RUNNING} AND listener = ${listener} AND token <> ${token}
        AND ordering_key IN (SELECT value FROM ${tableOf(keys)})
      GROUP BY ordering_key`;
  }

  /** With `=` in place of `>=` the ORDER BY would be dropped, and the planner could scan the table for a match. */
  protected selectParkedAmong(listener: string, keys: readonly string[]): Sql {
    return sql`SELECT k.value AS ordering_key FROM ${tableOf(keys)} k WHERE k.value = (
      SELECT ordering_key FROM ${this.deliveries}
      WHERE state = ${PARKED} AND listener = ${listener} AND ordering_key >= k.value ORDER BY ordering_key LIMIT 1)`;
  }

  protected selectParked(listener: string, range: Sql, limit: number): Sql {
    return sql`SELECT ordering_key FROM ${this.deliveries}
      WHERE state = ${PARKED} AND listener = ${listener} AND ${range} ORDER BY ordering_key LIMIT ${raw(limit)}`;
  }

  protected selectLine(listener: string, key: string, limit: number): Sql {
    return sql`SELECT id FROM ${this.deliveries}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} ORDER BY place, id LIMIT ${raw(limit)}`;
  }

  /** `0 + state` keeps the planner on the primary key. */
  protected makeReady(ids: readonly number[]): Promise<number> {
    const { deliveries } = this;
    return this.change(sql`UPDATE ${deliveries} SET state = ${READY} WHERE id = ANY (ARRAY(
      SELECT id FROM ${deliveries} WHERE id = ${anyOf(ids)} AND 0 + state = ${PARKED} FOR UPDATE SKIP LOCKED))`);
  }
}
