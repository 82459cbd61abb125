import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';
import { indexesOf, IS_GROUPED } from './indexes.js';

/** Selects the ids of each group's most urgent rows. A LIMIT cannot depend on the group, so a rank cuts each share. */
export function selectShares(db: SqlDatabase, listener: string, state: State, shares: Shares): Sql {
  return sql`SELECT ranked.value FROM json_each(${JSON.stringify(Object.fromEntries(shares))}) share
    CROSS JOIN json_each((SELECT json_group_array(id) FROM (
      SELECT id FROM ${db.table('deliveries')} INDEXED BY ${indexesOf(db).grouped}
      WHERE state = ${raw(state)} AND ${IS_GROUPED} AND listener = ${listener} AND group_key = share.key
      ORDER BY priority DESC, due_at, id LIMIT ${raw(Math.max(...shares.values()))}))) ranked
    WHERE ranked.key < share.value`;
}
