import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { FEATURES, LIMITS } from '../../../schema/adoption.js';
import type { GroupCount, Groups, GroupWork, Shares, Waking } from '../../limits.js';
import { State } from '../../rows.js';
import { toNumberOrNull } from './columns.js';
import { startsWith } from './prefixes.js';
import { HELD, QUEUED, Tables } from './tables.js';

/**
 * A row of `held_groups` says when to wake a group. Those rows are only added and deleted, in the transaction that
 * moves the group's deliveries, and a group may have several. So no instance ever waits for another's.
 */
export abstract class SqlGroups extends Tables implements Groups {
  protected readonly heldGroups = this.db.table('held_groups');

  abstract after(listener: string, group: string, limit: number): Promise<string[]>;
  abstract assign(groups: ReadonlyMap<number, string>, token: string): Promise<void>;
  abstract ungroup(listener: string, limit: number): Promise<number>;
  /** `queued` (NULL if no row is) and `due_in`. */
  protected abstract selectWork(listener: string): Sql;
  /** The `group_key` of those of the groups that have held rows. */
  protected abstract selectHeldAmong(listener: string, groups: readonly string[]): Sql;
  /** Changes the state of each group's most urgent rows, and returns how many there were. */
  protected abstract move(listener: string, shares: Shares, from: State, to: State): Promise<number>;
  /** Deletes the groups' times to be woken. */
  protected abstract unschedule(listener: string, groups: readonly string[]): Promise<unknown>;
  /** Locks the first times that are due by `time`, and selects their `group_key`. */
  protected abstract selectDue(listener: string, time: Sql, limit: number): Sql;

  get inUse(): boolean {
    return this.db.has(LIMITS) && this.db.has('outbox', FEATURES.limits);
  }

  async peek(listener: string): Promise<GroupWork> {
    const [row] = await this.select(this.selectWork(listener));
    return { queued: row?.queued !== null, dueIn: toNumberOrNull(row?.due_in) ?? undefined };
  }

  async waiting(listener: string, prefix: string | undefined, limit: number): Promise<GroupCount[]> {
    // `state < 0` is the condition of the partial index, which SQLite uses only if it is spelt out.
    const rows = await this.select(sql`SELECT group_key, count(*) AS total, min(id) AS first_id FROM ${this.deliveries}
      WHERE state < 0 AND state IN (${HELD}, ${QUEUED}) AND listener = ${listener}
        AND ${prefix === undefined ? raw('1 = 1') : startsWith(raw('context'), prefix)}
      GROUP BY group_key ORDER BY total DESC, first_id LIMIT ${raw(limit)}`);
    return rows.map((row) => ({
      group: row.group_key as string,
      count: Number(row.total),
      firstId: Number(row.first_id),
    }));
  }

  hold(listener: string, delays: ReadonlyMap<string, number>, each: number): Promise<number> {
    const groups = [...delays.keys()];
    return this.db.transaction(async () => {
      await this.unschedule(listener, groups);
      await this.schedule(listener, delays);
      return this.move(listener, sameFor(groups, each), State.QUEUED, State.HELD);
    });
  }

  /** It looks for held rows after it has deleted the times, so it sees every row that one of those stood for. */
  wake(listener: string, { limit, each, again, early }: Waking): Promise<number> {
    return this.db.transaction(async () => {
      const time = early ? raw(Number.MAX_SAFE_INTEGER) : this.now;
      const groups = [...new Set(await this.groupsOf(this.selectDue(listener, time, limit)))];
      if (groups.length === 0) return 0;
      await this.unschedule(listener, groups);
      await this.move(listener, sameFor(groups, each), State.HELD, State.QUEUED);
      const remaining = await this.groupsOf(this.selectHeldAmong(listener, groups));
      if (remaining.length > 0) await this.schedule(listener, sameFor(remaining, again));
      return groups.length;
    });
  }

  private async schedule(listener: string, delays: ReadonlyMap<string, number>): Promise<void> {
    const values = [...delays].map(([group, delay]) => sql`(${listener}, ${group}, ${this.now} + ${delay})`);
    await this.db.query(sql`INSERT INTO ${this.heldGroups} (listener, group_key, due_at) VALUES ${list(values)}`);
  }

  protected async groupsOf(statement: Sql): Promise<string[]> {
    return (await this.select(statement)).map((row) => row.group_key as string);
  }
}

function sameFor(groups: readonly string[], value: number): Map<string, number> {
  return new Map(groups.map((group) => [group, value]));
}
