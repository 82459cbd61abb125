import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SLICES, type NewStarts } from '../../limits.js';
import { SqlPermits } from '../common/permits.js';
import { each } from './lists.js';

export class SqlitePermits extends SqlPermits {
  /** `0 + expires_at` keeps the planner on the primary key. */
  protected selectStarts(listener: string, buckets: readonly string[]): Sql {
    const { startTable, now } = this;
    return sql`SELECT bucket, sum(total) AS total, min(expires_at) - ${now} AS free_in FROM ${startTable}
      WHERE listener = ${listener} AND bucket IN (${each(buckets)}) AND 0 + expires_at > ${now} GROUP BY bucket`;
  }

  /** Without a WHERE, the parser would take ON CONFLICT for the condition of a join. */
  protected upsertStarts(listener: string, starts: readonly NewStarts[]): Sql {
    const { startTable, now } = this;
    return sql`INSERT INTO ${startTable} AS known (listener, bucket, slice, total, expires_at)
      SELECT ${listener}, json_extract(value, '$.bucket'),
        CAST(${now} / (json_extract(value, '$.span') / ${raw(SLICES)} + 1) AS integer),
        json_extract(value, '$.count'), ${now} + json_extract(value, '$.span')
      FROM json_each(${JSON.stringify(starts)}) WHERE 1 = 1
      ON CONFLICT (listener, bucket, slice) DO UPDATE
      SET total = known.total + excluded.total, expires_at = max(known.expires_at, excluded.expires_at)`;
  }

  prune(limit: number): Promise<number> {
    const { startTable, now } = this;
    return this.change(sql`DELETE FROM ${startTable} WHERE rowid IN (
      SELECT rowid FROM ${startTable} WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${raw(limit)})`);
  }
}
