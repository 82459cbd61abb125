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
    const on = commitSqlOf(commit);
    let locks = locksOf(rows);
    const callRoutine = (batch: readonly NewRow[]): void => {
      const statement = sql`SELECT ${this.appendRoutine}(${`{${locks.join()}}`}::text::integer[],
        ${JSON.stringify(batch)}::text::json, ${this.settings.clockOffset})`;
      this.db.post(statement, on);
      locks = [];
    };
    // The routine knows neither groups nor exact times, so for such rows it only takes the locks.
    const isPlain = rows.every(({ at, group }) => at === undefined && group === undefined);
    if (!isPlain && locks.length > 0) callRoutine([]);
    for (const batch of batchesOf(rows)) {
      if (isPlain) callRoutine(batch);
      else this.db.post(this.insert(batch), on);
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
