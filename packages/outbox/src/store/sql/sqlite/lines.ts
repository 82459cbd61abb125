import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { POSITION } from '../common/columns.js';
import { SqlLines } from '../common/lines.js';
import { DEAD, PARKED, READY, RUNNING } from '../common/tables.js';
import { indexesOf, IS_HELD } from './indexes.js';
import { each } from './lists.js';

export class SqliteLines extends SqlLines {
  private readonly indexes = indexesOf(this.db);

  /** CROSS JOIN keeps the keys in the outer loop. */
  protected selectFronts(listener: string, keys: readonly string[], token: string): Sql {
    const { deliveries, indexes } = this;
    return sql`SELECT ${POSITION}
      FROM (${each(keys)}) k CROSS JOIN (SELECT 0 AS place_from UNION ALL SELECT 1) CROSS JOIN ${deliveries} d
      WHERE d.id = (
        SELECT id FROM ${deliveries} INDEXED BY ${indexes.line}
        WHERE listener = ${listener} AND ordering_key = k.value AND state <= ${DEAD} AND place >= place_from
          AND (token IS NULL OR token <> ${token})
        ORDER BY place, id LIMIT 1)`;
  }

  protected selectRunning(listener: string, keys: readonly string[], token: string): Sql {
    return sql`SELECT ordering_key, max(place) AS place FROM ${this.deliveries} INDEXED BY ${this.indexes.held}
      WHERE state = ${RUNNING} AND ${IS_HELD} AND listener = ${listener} AND ordering_key IN (${each(keys)})
        AND token <> ${token}
      GROUP BY ordering_key`;
  }

  protected selectParkedAmong(listener: string, keys: readonly string[]): Sql {
    return sql`SELECT k.value AS ordering_key FROM (${each(keys)}) k WHERE (
      SELECT id FROM ${this.deliveries} INDEXED BY ${this.indexes.held}
      WHERE state = ${PARKED} AND ${IS_HELD} AND listener = ${listener} AND ordering_key = k.value LIMIT 1) IS NOT NULL`;
  }

  protected selectParked(listener: string, range: Sql, limit: number): Sql {
    return sql`SELECT ordering_key FROM ${this.deliveries} INDEXED BY ${this.indexes.held}
      WHERE state = ${PARKED} AND ${IS_HELD} AND listener = ${listener} AND ${range}
      ORDER BY ordering_key LIMIT ${raw(limit)}`;
  }

  protected selectLine(listener: string, key: string, limit: number): Sql {
    return sql`SELECT id FROM ${this.deliveries} INDEXED BY ${this.indexes.line}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} ORDER BY place, id LIMIT ${raw(limit)}`;
  }

  /** `0 + state` keeps the planner on the primary key. */
  protected makeReady(ids: readonly number[]): Promise<number> {
    return this.change(sql`UPDATE ${this.deliveries} SET state = ${READY}
      WHERE id IN (${each(ids)}) AND 0 + state = ${PARKED}`);
  }
}
