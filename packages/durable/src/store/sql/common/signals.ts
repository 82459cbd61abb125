import { list, raw, sql } from '@oncommit/sql/internal/schema';
import type { NewSignal, RunRow, SignalRow, Signals } from '../../store.js';
import { Tables } from './tables.js';

/** One listener stores a run's signals one after another, so their ids are in the order of their commits. */
export class SqlSignals extends Tables implements Signals {
  async add({ fn, runId, event, value, keep }: NewSignal): Promise<void> {
    await this.change(sql`INSERT INTO ${this.signals} (fn, run_id, event, value, expires_at)
      VALUES (${fn}, ${runId}, ${event}, ${value}, ${keep === null ? null : sql`${this.now} + ${keep}`})`);
  }

  async next({ fn, id, createdAt }: RunRow, events: ReadonlyMap<string, number>): Promise<SignalRow | undefined> {
    const unused = [...events].map(([event, last]) => sql`(event = ${event} AND id > ${last})`);
    const [row] = await this.select(sql`SELECT id, event, value FROM ${this.signals}
      WHERE fn = ${fn} AND run_id = ${id} AND (${list(unused, ' OR ')})
        AND (expires_at IS NULL OR expires_at > ${createdAt})
      ORDER BY id LIMIT 1`);
    return row && { id: Number(row.id), event: row.event as string, value: row.value as string };
  }

  /** A signal whose run started in time stops expiring, and is deleted with that run. */
  async prune(limit: number): Promise<number> {
    const { signals, runs, now } = this;
    const rows = await this.select(sql`SELECT s.id,
        (SELECT r.uid FROM ${runs} r WHERE r.fn = s.fn AND r.run_id = s.run_id AND r.created_at < s.expires_at) AS run
      FROM ${signals} s WHERE s.expires_at <= ${now} ORDER BY s.expires_at LIMIT ${raw(limit)}`);
    for (const { id, run } of rows) {
      await this.change(
        run === null
          ? sql`DELETE FROM ${signals} WHERE id = ${Number(id)}`
          : sql`UPDATE ${signals} SET expires_at = NULL WHERE id = ${Number(id)}`,
      );
    }
    return rows.length;
  }
}
