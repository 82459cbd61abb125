// A write locks each row that it scans, so every statement names its index.
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlPruning } from '../common/pruning.js';

export class MysqlPruning extends SqlPruning {
  /** A locking scan would also lock the first row past its range, which is a live run. So it reads, and then locks. */
  protected lockExpired(limit: number): Sql {
    return sql`SELECT r.uid FROM (
        SELECT uid FROM ${this.runs} FORCE INDEX (by_parent)
        WHERE parent = '' AND parent_step = '' AND ordinal = 0 AND expires_at <= ${this.now}
        ORDER BY expires_at LIMIT ${raw(limit)}
      ) expired STRAIGHT_JOIN ${this.runs} r FORCE INDEX (PRIMARY) ON r.uid = expired.uid FOR UPDATE SKIP LOCKED`;
  }

  protected freeChildren(uids: readonly string[]): Sql {
    return sql`UPDATE ${this.runs} FORCE INDEX (by_parent) SET parent = '', parent_step = '', ordinal = 0
      WHERE parent IN (${list(uids)})`;
  }

  /** Only the form of DELETE for several tables takes an index hint. */
  protected deleteRuns(uids: readonly string[]): Sql[] {
    const { runs, steps, signals } = this;
    return [
      sql`DELETE ${signals} FROM ${runs} r FORCE INDEX (PRIMARY) STRAIGHT_JOIN ${signals} FORCE INDEX (by_run)
        ON ${signals}.fn = r.fn AND ${signals}.run_id = r.run_id WHERE r.uid IN (${list(uids)})`,
      sql`DELETE ${steps} FROM ${steps} FORCE INDEX (PRIMARY) WHERE run IN (${list(uids)})`,
      sql`DELETE ${runs} FROM ${runs} FORCE INDEX (PRIMARY) WHERE uid IN (${list(uids)})`,
    ];
  }
}
