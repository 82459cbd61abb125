import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import type { State } from '../../rows.js';

/** Locks the most urgent rows of each group, and selects their ids. */
export function lockShares(deliveries: Sql, listener: string, state: State, shares: Shares): Sql {
  const selects = [...shares].map(
    ([group, share]) => sql`(SELECT id FROM ${deliveries} FORCE INDEX (grouped)
      WHERE state = ${raw(state)} AND listener = ${listener} AND group_key = ${group}
      ORDER BY priority DESC, due_at, id LIMIT ${raw(share)} FOR UPDATE SKIP LOCKED)`,
  );
  return list(selects, ' UNION ALL ');
}
