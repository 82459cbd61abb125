// A locking read locks each row that it scans, so every statement names its index.
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Locking } from '../../store.js';
import { CheckedJournals } from '../common/checked-journals.js';
import { RUN_COLUMNS, RUNS } from '../common/tables.js';

const LOCK: Readonly<Record<Locking, Sql>> = { wait: raw('FOR UPDATE'), skip: raw('FOR UPDATE SKIP LOCKED') };

export class MysqlJournals extends CheckedJournals {
  private readonly byId = this.db.identifier(`${this.db.ddl.prefix}${RUNS}_by_id`);

  protected lockByIds(fn: string, ids: readonly string[]): Sql {
    return sql`SELECT ${RUN_COLUMNS}, ${this.now} AS moment FROM ${this.runs} FORCE INDEX (${this.byId})
      WHERE fn = ${fn} AND run_id IN (${list(ids)}) FOR UPDATE SKIP LOCKED`;
  }

  protected lockByUids(uids: readonly string[], locking: Locking): Sql {
    return sql`SELECT uid, epoch, ending FROM ${this.runs} FORCE INDEX (PRIMARY)
      WHERE uid IN (${list(uids)}) ${LOCK[locking]}`;
  }

  protected markTaken(uids: readonly string[], now: number): Sql {
    return sql`UPDATE ${this.runs} FORCE INDEX (PRIMARY) SET epoch = epoch + 1, started_at = COALESCE(started_at, ${now}),
        status = CASE WHEN status = 'waiting' THEN 'running' ELSE status END
      WHERE uid IN (${list(uids)})`;
  }

  protected upsertEntries(values: Sql): Sql {
    return sql`INSERT INTO ${this.steps} (run, name, kind, state, seq, attempts, due_at, value) VALUES ${values}
      ON DUPLICATE KEY UPDATE kind = VALUES(kind), state = VALUES(state), seq = VALUES(seq),
        attempts = VALUES(attempts), due_at = VALUES(due_at), value = VALUES(value)`;
  }
}
