import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';
import { SqlGroups } from '../common/groups.js';
import { HELD, QUEUED, READY } from '../common/tables.js';
import { indexesOf, IS_GROUPED } from './indexes.js';
import { each } from './lists.js';
import { selectShares } from './shares.js';

export class SqliteGroups extends SqlGroups {
  private readonly indexes = indexesOf(this.db);

  protected selectWork(listener: string): Sql {
    const { deliveries, heldGroups, indexes, now } = this;
    return sql`SELECT
      (SELECT id FROM ${deliveries} INDEXED BY ${indexes.grouped}
        WHERE state = ${QUEUED} AND ${IS_GROUPED} AND listener = ${listener} LIMIT 1) AS queued,
      (SELECT due_at FROM ${heldGroups} WHERE listener = ${listener} ORDER BY due_at LIMIT 1) - ${now} AS due_in`;
  }

  /** Some ORMs read rows only from a statement that starts with SELECT. */
  after(listener: string, group: string, limit: number): Promise<string[]> {
    const { deliveries, listenerTable, indexes } = this;
    return this.groupsOf(sql`SELECT name AS group_key FROM (WITH RECURSIVE step (name) AS (
          SELECT ${group} WHERE NOT EXISTS (SELECT 1 FROM ${listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
          UNION ALL
          SELECT (SELECT group_key FROM ${deliveries} INDEXED BY ${indexes.grouped}
            WHERE state = ${QUEUED} AND ${IS_GROUPED} AND listener = ${listener} AND group_key > step.name
            ORDER BY group_key LIMIT 1)
          FROM step WHERE step.name IS NOT NULL LIMIT ${raw(limit + 1)})
        SELECT name FROM step)
      WHERE name > ${group} ORDER BY name`);
  }

  async assign(groups: ReadonlyMap<number, string>, token: string): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries} AS d SET state = ${QUEUED}, token = NULL, group_key = given.value
      FROM json_each(${JSON.stringify(Object.fromEntries(groups))}) given
      WHERE d.id = CAST(given.key AS integer) AND d.token = ${token}`);
  }

  ungroup(listener: string, limit: number): Promise<number> {
    const { deliveries, indexes } = this;
    return this.change(sql`UPDATE ${deliveries} SET state = ${READY} WHERE id IN (
      SELECT id FROM ${deliveries} INDEXED BY ${indexes.grouped}
      WHERE state = ${QUEUED} AND ${IS_GROUPED} AND listener = ${listener} LIMIT ${raw(limit)})`);
  }

  protected selectHeldAmong(listener: string, groups: readonly string[]): Sql {
    return sql`SELECT k.value AS group_key FROM (${each(groups)}) k WHERE (
      SELECT id FROM ${this.deliveries} INDEXED BY ${this.indexes.grouped}
      WHERE state = ${HELD} AND ${IS_GROUPED} AND listener = ${listener} AND group_key = k.value LIMIT 1) IS NOT NULL`;
  }

  protected move(listener: string, shares: Shares, from: State, to: State): Promise<number> {
    return this.change(sql`UPDATE ${this.deliveries} SET state = ${raw(to)}
      WHERE id IN (${selectShares(this.db, listener, from, shares)})`);
  }

  protected unschedule(listener: string, groups: readonly string[]): Promise<number> {
    return this.change(sql`DELETE FROM ${this.heldGroups}
      WHERE listener = ${listener} AND group_key IN (${each(groups)})`);
  }

  protected selectDue(listener: string, time: Sql, limit: number): Sql {
    return sql`SELECT group_key FROM ${this.heldGroups} WHERE listener = ${listener} AND due_at <= ${time}
      ORDER BY due_at LIMIT ${raw(limit)}`;
  }
}
