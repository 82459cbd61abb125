import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Burst, Bursts } from '../../limits.js';
import { State } from '../../rows.js';
import type { Records, StoreSettings } from '../../store.js';
import { idsOf, toNumberOrNull } from './columns.js';
import { numbers, RUNNING, Tables } from './tables.js';

const WAITING = [State.READY, State.PARKED, State.QUEUED, State.HELD];

/** A row that others were merged into is due before it was published. `0 + column` keeps the planner on the line. */
export abstract class SqlBursts extends Tables implements Bursts {
  constructor(
    db: SqlDatabase,
    settings: StoreSettings,
    private readonly records: Pick<Records, 'apply'>,
  ) {
    super(db, settings);
  }

  /** A table and a WHERE clause that read the keys' lines through their index. */
  protected abstract inLines(listener: string, keys: readonly string[]): Sql;
  protected abstract updateDueAt(ids: readonly number[], dueAt: Sql): Sql;

  async read(listener: string, keys: readonly string[]): Promise<Burst[]> {
    const rows = await this.select(sql`SELECT ordering_key, name, count(*) AS total, max(id) AS last_id,
        max(CASE WHEN place > 0 THEN place ELSE published_at END) AS last_at,
        min(CASE WHEN due_at < published_at THEN id END) AS merged_id, ${this.now} AS moment
      FROM ${this.inLines(listener, keys)} AND 0 + state IN (${numbers(WAITING)}, ${RUNNING})
      GROUP BY ordering_key, name`);
    return rows.map((row) => ({
      key: row.ordering_key as string,
      name: row.name as string,
      count: Number(row.total),
      lastId: Number(row.last_id),
      lastAt: Number(row.last_at),
      mergedId: toNumberOrNull(row.merged_id) ?? undefined,
      now: Number(row.moment),
    }));
  }

  async markMerged(ids: readonly number[], since: number): Promise<void> {
    const dueAt = sql`CASE WHEN ${since} < published_at THEN ${since} ELSE published_at - 1 END`;
    await this.change(this.updateDueAt(ids, dueAt));
  }

  async deleteBefore(listener: string, { key, name }: Burst, id: number, limit: number): Promise<number> {
    const found = await this.select(sql`SELECT id FROM ${this.inLines(listener, [key])}
        AND name = ${name} AND 0 + id < ${id} AND 0 + state IN (${numbers(WAITING)})
      ORDER BY place, id LIMIT ${raw(limit)}`);
    return found.length === 0 ? 0 : this.records.apply('delete', idsOf(found), WAITING);
  }
}
