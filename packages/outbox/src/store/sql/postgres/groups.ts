import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';
import { SqlGroups } from '../common/groups.js';
import { HELD, QUEUED, READY } from '../common/tables.js';
import { anyOf, tableOf } from './lists.js';
import { anyOfShares } from './shares.js';

export class PostgresGroups extends SqlGroups {
  /** Any queued row would do. Asking for the first keeps the planner from scanning the table for one. */
  protected selectWork(listener: string): Sql {
    const { deliveries, heldGroups, now } = this;
    return sql`SELECT
      (SELECT group_key FROM ${deliveries} WHERE state = ${QUEUED} AND listener = ${listener}
        ORDER BY group_key LIMIT 1) AS queued,
      (SELECT due_at FROM ${heldGroups} WHERE listener = ${listener} ORDER BY due_at LIMIT 1) - ${now} AS due_in`;
  }

  after(listener: string, group: string, limit: number): Promise<string[]> {
    const routine = this.db.table('groups_after');
    return this.groupsOf(sql`SELECT ${routine}(${listener}, ${group}, ${raw(limit)}) AS group_key`);
  }

  async assign(groups: ReadonlyMap<number, string>, token: string): Promise<void> {
    const byId = JSON.stringify(Object.fromEntries(groups));
    await this.change(sql`UPDATE ${this.deliveries}
      SET state = ${QUEUED}, token = NULL, group_key = (SELECT ${byId}::text::jsonb) ->> id::text
      WHERE id = ${anyOf([...groups.keys()])} AND token = ${token}`);
  }

  ungroup(listener: string, limit: number): Promise<number> {
    const { deliveries } = this;
    return this.change(sql`UPDATE ${deliveries} SET state = ${READY} WHERE id = ANY (ARRAY(
      SELECT id FROM ${deliveries} WHERE state = ${QUEUED} AND listener = ${listener}
      ORDER BY group_key, priority DESC, due_at, id LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))`);
  }

  /** With `=` in place of `>=` the ORDER BY would be dropped, and the planner could scan the table for a match. */
  protected selectHeldAmong(listener: string, groups: readonly string[]): Sql {
    return sql`SELECT k.value AS group_key FROM ${tableOf(groups)} k WHERE k.value = (
      SELECT group_key FROM ${this.deliveries}
      WHERE state = ${HELD} AND listener = ${listener} AND group_key >= k.value ORDER BY group_key LIMIT 1)`;
  }

  protected move(listener: string, shares: Shares, from: State, to: State): Promise<number> {
    return this.change(sql`UPDATE ${this.deliveries} SET state = ${raw(to)}
      WHERE id = ${anyOfShares(this.db, listener, from, shares)}`);
  }

  protected unschedule(listener: string, groups: readonly string[]): Promise<number> {
    const { heldGroups } = this;
    return this.change(sql`DELETE FROM ${heldGroups} WHERE id = ANY (ARRAY(
      SELECT id FROM ${heldGroups} WHERE listener = ${listener} AND group_key IN (${list(groups)})
      FOR UPDATE SKIP LOCKED))`);
  }

  protected selectDue(listener: string, time: Sql, limit: number): Sql {
    return sql`SELECT group_key FROM ${this.heldGroups} WHERE listener = ${listener} AND due_at <= (SELECT ${time})
      ORDER BY due_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }
}
