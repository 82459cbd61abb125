import { raw, render, sql, type Sql } from '@oncommit/outbox/internal';
import type { Rider, Row, Statement } from '../../sql/dialect.js';

const ANSWER = 'oncommit_answer';

/** Ends the SELECT of a rider's INSERT. Reading the locked row takes the lock, so the INSERT cannot come first. */
export const ONCE_LOCKED = raw('WHERE EXISTS (SELECT FROM oncommit_locked)');

/**
 * Makes one statement of the lock and an `INSERT ... ON CONFLICT` that returns one text or none. The statement's
 * snapshot is from before the wait for the lock, but ON CONFLICT looks at the latest rows whatever the snapshot holds.
 */
export class PostgresRider<Answer> implements Rider<Answer> {
  private hasRun = false;
  private answer: Answer | undefined;

  constructor(
    private readonly insert: Sql,
    private readonly decode: (returned: string | null) => Answer,
  ) {}

  attachTo(lock: Statement): Statement {
    if (this.hasRun) return lock;
    const both = sql`WITH oncommit_locked AS (${raw(lock.text)}
      ), oncommit_rider AS (${this.insert})
      SELECT *, (SELECT * FROM oncommit_rider) AS ${raw(ANSWER)} FROM oncommit_locked`;
    return render(both, 'postgres', [...lock.parameters]);
  }

  detachFrom(row: Row | undefined): void {
    if (!row || !(ANSWER in row)) return;
    this.hasRun = true;
    this.answer = this.decode(row[ANSWER] as string | null);
    delete row[ANSWER];
  }

  take(): Answer | undefined {
    const { answer } = this;
    this.answer = undefined;
    return answer;
  }
}
