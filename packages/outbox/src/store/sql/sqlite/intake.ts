import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { NewRow } from '../../rows.js';
import type { Commit, Withdrawal } from '../../store.js';
import { batchesOf, SqlIntake } from '../common/intake.js';
import { commitSqlOf, DEAD, SCHEDULED } from '../common/tables.js';
import { indexesOf } from './indexes.js';

export class SqliteIntake extends SqlIntake {
  private readonly indexes = indexesOf(this.db);

  /** Transactions take turns, so keys need no locks. */
  async append(rows: readonly NewRow[], commit: Commit): Promise<void> {
    for (const batch of batchesOf(rows)) this.db.post(this.insert(batch), commitSqlOf(commit));
  }

  async withdraw({ listener, key, name }: Withdrawal, commit: Commit): Promise<void> {
    const statement = sql`DELETE FROM ${this.deliveries} INDEXED BY ${this.indexes.line}
      WHERE listener = ${listener} AND ordering_key = ${key} AND state <= ${DEAD} AND place > ${this.now}
        AND 0 + state = ${SCHEDULED} AND name = ${name}`;
    this.db.post(statement, commitSqlOf(commit));
  }

  remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean> {
    return this.upsertId(name, id, duration, scope);
  }

  protected deleteExpiredIds(limit: number): Sql {
    const { eventIds, now } = this;
    return sql`DELETE FROM ${eventIds} WHERE rowid IN (
      SELECT rowid FROM ${eventIds} WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${raw(limit)})`;
  }
}
