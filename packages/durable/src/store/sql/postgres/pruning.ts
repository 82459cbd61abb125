import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlPruning } from '../common/pruning.js';

export class PostgresPruning extends SqlPruning {
  protected lockExpired(limit: number): Sql {
    return sql`SELECT uid FROM ${this.runs}
      WHERE parent = '' AND parent_step = '' AND ordinal = 0 AND expires_at <= ${this.now}
      ORDER BY expires_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }

  protected freeChildren(uids: readonly string[]): Sql {
    return sql`UPDATE ${this.runs} SET parent = '', parent_step = '', ordinal = 0 WHERE parent IN (${list(uids)})`;
  }

  protected deleteRuns(uids: readonly string[]): Sql[] {
    const { runs, steps, signals } = this;
    return [
      sql`DELETE FROM ${signals} s USING ${runs} r WHERE r.uid IN (${list(uids)}) AND s.fn = r.fn AND s.run_id = r.run_id`,
      sql`DELETE FROM ${steps} WHERE run IN (${list(uids)})`,
      sql`DELETE FROM ${runs} WHERE uid IN (${list(uids)})`,
    ];
  }
}
