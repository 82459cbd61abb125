import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';
import { SqlGroups } from '../common/groups.js';
import { HELD, numbers, QUEUED, READY } from '../common/tables.js';
import { tableOf } from './lists.js';
import { lockThenChange } from './lock-then-change.js';
import { lockShares } from './shares.js';

/** Reading this many entries of an index costs about as much as a statement does. */
const SHORTEST_STRETCH = 200;
const LONGEST_STRETCH = 5000;

export class MysqlGroups extends SqlGroups {
  protected selectWork(listener: string): Sql {
    const { deliveries, heldGroups, now } = this;
    return sql`SELECT
      (SELECT id FROM ${deliveries} FORCE INDEX (grouped) WHERE state = ${QUEUED} AND listener = ${listener}
        LIMIT 1) AS queued,
      (SELECT due_at FROM ${heldGroups} FORCE INDEX (due) WHERE listener = ${listener}
        ORDER BY due_at LIMIT 1) - ${now} AS due_in`;
  }

  /**
   * MariaDB cannot jump from one group to the next within a statement. So each statement reads a stretch of the index,
   * and the next starts after its last group. Large groups get a short stretch, and small ones a long one.
   */
  async after(listener: string, group: string, limit: number): Promise<string[]> {
    const groups: string[] = [];
    for (let stretch = SHORTEST_STRETCH + limit; groups.length < limit;) {
      const rows = await this.select(sql`SELECT group_key, count(*) AS total FROM (
          SELECT group_key FROM ${this.deliveries} FORCE INDEX (grouped)
          WHERE state = ${QUEUED} AND listener = ${listener} AND group_key > ${groups.at(-1) ?? group}
          ORDER BY group_key LIMIT ${raw(stretch)}) found
        WHERE NOT EXISTS (SELECT 1 FROM ${this.listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
        GROUP BY group_key ORDER BY group_key`);
      groups.push(...rows.map((row) => row.group_key as string));
      if (rows.reduce((sum, row) => sum + Number(row.total), 0) < stretch) break;
      const needed = rows.length === 1 ? 0 : Math.ceil(((limit - groups.length) * stretch) / (rows.length - 1));
      stretch = Math.min(LONGEST_STRETCH, SHORTEST_STRETCH + needed);
    }
    return groups.slice(0, limit);
  }

  async assign(groups: ReadonlyMap<number, string>, token: string): Promise<void> {
    const cases = [...groups].map(([id, group]) => sql`WHEN ${raw(id)} THEN ${group}`);
    await this.change(sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY)
      SET state = ${QUEUED}, token = NULL, group_key = CASE id ${list(cases, ' ')} END
      WHERE id IN (${numbers([...groups.keys()])}) AND token = ${token}`);
  }

  ungroup(listener: string, limit: number): Promise<number> {
    const { deliveries } = this;
    return lockThenChange(
      this.db,
      sql`SELECT id FROM ${deliveries} FORCE INDEX (grouped) WHERE state = ${QUEUED} AND listener = ${listener}
        LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`,
      (ids) => sql`UPDATE ${deliveries} FORCE INDEX (PRIMARY) SET state = ${READY} WHERE id IN (${ids})`,
    );
  }

  /** EXISTS or IN could be turned into a join that reads every held row. */
  protected selectHeldAmong(listener: string, groups: readonly string[]): Sql {
    return sql`SELECT k.value AS group_key FROM ${tableOf(groups)} k WHERE (
      SELECT id FROM ${this.deliveries} FORCE INDEX (grouped)
      WHERE state = ${HELD} AND listener = ${listener} AND group_key = k.value LIMIT 1) IS NOT NULL`;
  }

  protected move(listener: string, shares: Shares, from: State, to: State): Promise<number> {
    const { deliveries } = this;
    return lockThenChange(
      this.db,
      lockShares(deliveries, listener, from, shares),
      (ids) => sql`UPDATE ${deliveries} FORCE INDEX (PRIMARY) SET state = ${raw(to)} WHERE id IN (${ids})`,
    );
  }

  protected unschedule(listener: string, groups: readonly string[]): Promise<number> {
    const { heldGroups } = this;
    return lockThenChange(
      this.db,
      sql`SELECT id FROM ${heldGroups} FORCE INDEX (named)
        WHERE listener = ${listener} AND group_key IN (${list(groups)}) FOR UPDATE SKIP LOCKED`,
      (ids) => sql`DELETE ${heldGroups} FROM ${heldGroups} FORCE INDEX (PRIMARY) WHERE id IN (${ids})`,
    );
  }

  protected selectDue(listener: string, time: Sql, limit: number): Sql {
    return sql`SELECT group_key FROM ${this.heldGroups} FORCE INDEX (due)
      WHERE listener = ${listener} AND due_at <= ${time} ORDER BY due_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }
}
