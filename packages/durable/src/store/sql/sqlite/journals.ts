import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import { CheckedJournals } from '../common/checked-journals.js';
import { RUN_COLUMNS } from '../common/tables.js';

/** A transaction holds the whole database, so a plain read is as good as a lock. */
export class SqliteJournals extends CheckedJournals {
  protected lockByIds(fn: string, ids: readonly string[]): Sql {
    return sql`SELECT ${RUN_COLUMNS}, ${this.now} AS moment FROM ${this.runs}
      WHERE fn = ${fn} AND run_id IN (${list(ids)})`;
  }

  protected lockByUids(uids: readonly string[]): Sql {
    return sql`SELECT uid, epoch, ending FROM ${this.runs} WHERE uid IN (${list(uids)})`;
  }

  protected markTaken(uids: readonly string[], now: number): Sql {
    return sql`UPDATE ${this.runs} SET epoch = epoch + 1, started_at = COALESCE(started_at, ${now}),
        status = CASE WHEN status = 'waiting' THEN 'running' ELSE status END
      WHERE uid IN (${list(uids)})`;
  }

  protected upsertEntries(values: Sql): Sql {
    return sql`INSERT INTO ${this.steps} (run, name, kind, state, seq, attempts, due_at, value) VALUES ${values}
      ON CONFLICT (run, name) DO UPDATE SET kind = excluded.kind, state = excluded.state, seq = excluded.seq,
        attempts = excluded.attempts, due_at = excluded.due_at, value = excluded.value`;
  }
}
