import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { NewRow } from '../../rows.js';
import type { Commit, Withdrawal } from '../../store.js';
import { idsOf } from '../common/columns.js';
import { batchesOf, locksOf, SqlIntake } from '../common/intake.js';
import { commitSqlOf, numbers, SCHEDULED } from '../common/tables.js';

export class MysqlIntake extends SqlIntake {
  /** Encoded, this still fits the 16 MiB that MariaDB allows a statement by default. */
  readonly largestBinary = 4 * 1024 * 1024;
  private readonly keyLocks = this.db.table('key_locks');

  /** The rows of `key_locks` exist, so the INSERT only locks them, in the order of its list. */
  async append(rows: readonly NewRow[], commit: Commit): Promise<void> {
    const on = commitSqlOf(commit);
    const locks = locksOf(rows);
    if (locks.length > 0) {
      const values = raw(locks.map((lock) => `(${lock})`).join());
      await this.db.query(sql`INSERT INTO ${this.keyLocks} (id) VALUES ${values} ON DUPLICATE KEY UPDATE id = id`, on);
    }
    for (const batch of batchesOf(rows)) this.db.post(this.insert(batch), on);
  }

  /**
   * This runs at the publisher's isolation level. At REPEATABLE READ a locking read of the line would lock its gaps and
   * hold up other publishers, so the rows are found by a plain read and locked by primary key.
   */
  async withdraw({ listener, key, name }: Withdrawal, commit: Commit): Promise<void> {
    const { deliveries, now } = this;
    const on = commitSqlOf(commit);
    const found = await this.select(
      sql`SELECT id FROM ${deliveries} FORCE INDEX (line)
        WHERE listener = ${listener} AND line_key = ${key} AND place > ${now} AND state = ${SCHEDULED} AND name = ${name}`,
      on,
    );
    if (found.length === 0) return;
    const locked = await this.select(
      sql`SELECT id FROM ${deliveries} FORCE INDEX (PRIMARY)
        WHERE id IN (${numbers(idsOf(found))}) AND place > ${now} AND state = ${SCHEDULED} FOR UPDATE SKIP LOCKED`,
      on,
    );
    for (const id of idsOf(locked)) this.db.post(sql`DELETE FROM ${deliveries} WHERE id = ${id}`, on);
  }

  /** A repeat changes its row, so that it counts as two whatever the driver's flags, and locks it for the UPDATE. */
  async remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean> {
    const { db, eventIds, now } = this;
    const insert = sql`INSERT INTO ${eventIds} (name, event_id, expires_at) VALUES (${name}, ${id}, ${now} + ${duration})
      ON DUPLICATE KEY UPDATE repeats = repeats + 1`;
    if ((await db.query(insert, scope)).rowCount === 1) return true;
    const takeOver = sql`UPDATE ${eventIds} SET expires_at = ${now} + ${duration}
      WHERE name = ${name} AND event_id = ${id} AND expires_at <= ${now}`;
    return (await db.query(takeOver, scope)).rowCount === 1;
  }

  protected deleteExpiredIds(limit: number): Sql {
    return sql`DELETE FROM ${this.eventIds} WHERE expires_at <= ${this.now} ORDER BY expires_at LIMIT ${raw(limit)}`;
  }
}
