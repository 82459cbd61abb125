import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { NewRow } from '../../rows.js';
import type { Commit, Withdrawal } from '../../store.js';
import { batchesOf, locksOf, SqlIntake } from '../common/intake.js';
import { commitSqlOf, DEAD, SCHEDULED } from '../common/tables.js';

export class PostgresIntake extends SqlIntake {
  private readonly appendRoutine = this.db.table('append');

  /** The first batch takes the locks of all. The last one travels with COMMIT. */
  async append(rows: readonly NewRow[], commit: Commit): Promise<void> {
    // The routine knows only delays. A row with a time of its own takes its place by that, and needs no lock.
    const timed = rows.filter((row) => row.at !== undefined);
    if (timed.length > 0) for (const batch of batchesOf(timed)) this.db.post(this.insert(batch), commitSqlOf(commit));
    if (timed.length === rows.length) return;
    let locks = locksOf(rows);
    for (const batch of batchesOf(timed.length > 0 ? rows.filter((row) => row.at === undefined) : rows)) {
      const statement = sql`SELECT ${this.appendRoutine}(${`{${locks.join()}}`}::text::integer[],
        ${JSON.stringify(batch)}::text::json, ${this.settings.clockOffset})`;
      this.db.post(statement, commitSqlOf(commit));
      locks = [];
    }
  }

  /** `0 + state` keeps the planner off the index of scheduled rows, which has every other key's too. */
  async withdraw({ listener, key, name }: Withdrawal, commit: Commit): Promise<void> {
    const { deliveries, now } = this;
    const statement = sql`DELETE FROM ${deliveries} WHERE id = ANY (ARRAY(
      SELECT id FROM ${deliveries}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} AND place > ${now}
        AND 0 + state = ${SCHEDULED} AND name = ${name}
      FOR UPDATE SKIP LOCKED))`;
    this.db.post(statement, commitSqlOf(commit));
  }

  remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean> {
    return this.upsertId(name, id, duration, scope);
  }

  protected deleteExpiredIds(limit: number): Sql {
    const { eventIds, now } = this;
    return sql`DELETE FROM ${eventIds} WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM ${eventIds} WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${raw(limit)}
      FOR UPDATE SKIP LOCKED))`;
  }
}
