import type { CommitSql } from '@oncommit/core/internal';
import { hasCode, sql } from '@oncommit/sql/internal/schema';
import type { Change, Locking, Taken, TakeRequest } from '../../store.js';
import { SqlJournals } from '../common/journals.js';
import { toRun, type Columns } from '../common/tables.js';
import { REFUSED } from './routines.js';

export class PostgresJournals extends SqlJournals {
  private readonly takeRoutine = this.db.table('durable_take');
  private readonly checkpointRoutine = this.db.table('durable_checkpoint');
  private readonly saveRoutine = this.db.table('durable_save');

  async take(fn: string, requests: readonly TakeRequest[]): Promise<(Taken | undefined)[]> {
    const { rows } = await this.db.write<Columns>(sql`SELECT t.place, t.moment, (t.run).*
      FROM ${this.takeRoutine}(${fn}, ${JSON.stringify(requests)}::text::json, ${this.clock.clockOffset}) t`);
    const answers: (Taken | undefined)[] = requests.map(() => undefined);
    for (const row of rows) answers[Number(row.place)] = { run: toRun(row), now: Number(row.moment) };
    return answers;
  }

  async save(changes: readonly Change[], locking: Locking): Promise<boolean[]> {
    const { rows } = await this.db.write<{ answers: string }>(sql`SELECT
      ${this.saveRoutine}(${JSON.stringify(changes)}::text::json, ${locking}, ${this.clock.clockOffset}) AS answers`);
    return changes.map((_, index) => rows[0]?.answers[index] === '1');
  }

  isRefusal(error: unknown): boolean {
    return hasCode(error, [REFUSED]);
  }

  protected saveBeforeCommit({ uid, epoch, unlessEnding, entries }: Change, on: CommitSql): void {
    for (const { key, kind, seq, attempts, value } of entries) {
      const statement = sql`SELECT ${this.checkpointRoutine}(${uid}, ${epoch}::integer, ${Number(unlessEnding)}::integer,
        ${key}, ${kind}, ${seq}::integer, ${attempts}::integer, ${value})`;
      this.db.post(statement, on);
    }
  }
}
