import type { Sql, SqlDatabase } from '@oncommit/sql/internal/schema';
import { idsOf, type Columns } from '../common/columns.js';
import { numbers } from '../common/tables.js';

/** MariaDB turns a list of 1,000 ids into a join, which may scan and lock the whole table. */
export const MOST_IDS = 500;

/**
 * An UPDATE or DELETE cannot pass over locked rows, and locks every row that it scans. So `lock`, a SELECT with SKIP
 * LOCKED, finds the ids, and `change` goes by primary key. Returns how many rows there were.
 */
export function lockThenChange(db: SqlDatabase, lock: Sql, change: (ids: Sql) => Sql): Promise<number> {
  return db.transaction(async () => {
    const { rows } = await db.query<Columns>(lock);
    for (let at = 0; at < rows.length; at += MOST_IDS) {
      await db.query(change(numbers(idsOf(rows.slice(at, at + MOST_IDS)))));
    }
    return rows.length;
  });
}
