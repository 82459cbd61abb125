import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SLICES, type NewStarts } from '../../limits.js';
import { SqlPermits } from '../common/permits.js';
import { tableOf } from './lists.js';

export class PostgresPermits extends SqlPermits {
  /** `0 + expires_at` keeps the planner off the index of expiries, which has every other bucket's rows too. */
  protected selectStarts(listener: string, buckets: readonly string[]): Sql {
    const { startTable, now } = this;
    return sql`SELECT k.value AS bucket, s.total, s.free_in FROM ${tableOf(buckets)} k, LATERAL (
        SELECT sum(total)::bigint AS total, min(expires_at) - (SELECT ${now}) AS free_in FROM ${startTable}
        WHERE listener = ${listener} AND bucket = k.value AND 0 + expires_at > (SELECT ${now})) s
      WHERE s.total > 0`;
  }

  protected upsertStarts(listener: string, starts: readonly NewStarts[]): Sql {
    const { startTable, now } = this;
    return sql`INSERT INTO ${startTable} AS known (listener, bucket, slice, total, expires_at)
      SELECT ${listener}, s.bucket, ${now} / (s.span / ${raw(SLICES)} + 1), s.count, ${now} + s.span
      FROM json_to_recordset(${JSON.stringify(starts)}::text::json) AS s(bucket text, count bigint, span bigint)
      ON CONFLICT (listener, bucket, slice) DO UPDATE
      SET total = known.total + excluded.total, expires_at = greatest(known.expires_at, excluded.expires_at)`;
  }

  prune(limit: number): Promise<number> {
    const { startTable, now } = this;
    return this.change(sql`DELETE FROM ${startTable} WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM ${startTable} WHERE expires_at <= (SELECT ${now}) ORDER BY expires_at LIMIT ${raw(limit)}
      FOR UPDATE SKIP LOCKED))`);
  }
}
