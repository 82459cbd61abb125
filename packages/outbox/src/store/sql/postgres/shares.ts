import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';

/** What `id = ` is followed by to match the most urgent rows of each group. The subquery makes the routine run once. */
export function anyOfShares(db: SqlDatabase, listener: string, state: State, shares: Shares): Sql {
  const json = JSON.stringify(Object.fromEntries(shares));
  return sql`ANY ((SELECT ${db.table('lock_shares')}(${listener}, ${raw(state)}, ${json}::text::json))::bigint[])`;
}
