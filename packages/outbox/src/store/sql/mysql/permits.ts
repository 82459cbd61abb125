import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { SLICES, type NewStarts } from '../../limits.js';
import { SqlPermits } from '../common/permits.js';

export class MysqlPermits extends SqlPermits {
  protected selectStarts(listener: string, buckets: readonly string[]): Sql {
    const { startTable, now } = this;
    return sql`SELECT bucket, CAST(sum(total) AS SIGNED) AS total, min(expires_at) - ${now} AS free_in
      FROM ${startTable} FORCE INDEX (PRIMARY)
      WHERE listener = ${listener} AND bucket IN (${list(buckets)}) AND expires_at > ${now} GROUP BY bucket`;
  }

  protected upsertStarts(listener: string, starts: readonly NewStarts[]): Sql {
    const { startTable, now } = this;
    const values = starts.map(
      ({ bucket, count, span }) =>
        sql`(${listener}, ${bucket}, ${now} DIV (${span} DIV ${raw(SLICES)} + 1), ${count}, ${now} + ${span})`,
    );
    return sql`INSERT INTO ${startTable} (listener, bucket, slice, total, expires_at) VALUES ${list(values)}
      ON DUPLICATE KEY UPDATE total = total + VALUES(total), expires_at = GREATEST(expires_at, VALUES(expires_at))`;
  }

  /**
   * The rows are found by a plain read, and deleted in the order of the primary key, in which starts are added too.
   * Locks taken through the index of expiries would come in another order, and deadlock.
   */
  async prune(limit: number): Promise<number> {
    const { startTable, now } = this;
    const rows = await this.select(sql`SELECT listener, bucket, slice FROM ${startTable} FORCE INDEX (expiry)
      WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${raw(limit)}`);
    if (rows.length === 0) return 0;
    const keys = rows.map(
      ({ listener, bucket, slice }) =>
        sql`(listener = ${listener as string} AND bucket = ${bucket as string} AND slice = ${Number(slice)})`,
    );
    return this.change(sql`DELETE ${startTable} FROM ${startTable} FORCE INDEX (PRIMARY)
      WHERE (${list(keys, ' OR ')}) AND 0 + expires_at <= ${now}`);
  }
}
