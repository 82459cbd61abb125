// An entry is stored as JSON that starts `{"from":…,"to":…,`. Searching that text spares parsing each one, reads the
// same in every dialect, and works on the entries of every release.
import { list, raw, sql, startsWith, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { Integer } from '../sql/dialect.js';
import { HISTORY } from '../sql/tables.js';
import type { State } from '../state.js';
import type { Arrival, ArrivalFilter } from './arrivals.js';

/** `isMove`, for the history as `m`. With `NOT IN`, no planner takes the index of outcomes for that of entities. */
export function isMoveSql(state: State): Sql {
  const name = JSON.stringify(state);
  return sql`m.outcome NOT IN ('rejected', 'deferred')
    AND NOT ${startsWith(raw('m.entry'), `{"from":${name},"to":${name},`)}`;
}

/** For the history as `m`. */
export function endsIn(state: State): Sql {
  return sql`REPLACE(m.entry, ${`,"to":${JSON.stringify(state)},`}, '') <> m.entry`;
}

export async function sqlArrivals(db: SqlDatabase, { workflow, state, entityIds }: ArrivalFilter): Promise<Arrival[]> {
  const whose = entityIds ? sql`AND m.entity_id IN (${list(entityIds)})` : raw('');
  const { rows } = await db.query<{ id: Integer; entity_id: string; recorded_at: Integer }>(sql`
    SELECT m.id, m.entity_id, m.recorded_at
    FROM (
      SELECT max(m.id) AS id FROM ${db.table(HISTORY)} m
      WHERE m.workflow = ${workflow} ${whose} AND ${isMoveSql(state)} GROUP BY m.entity_id
    ) latest
    JOIN ${db.table(HISTORY)} m ON m.id = latest.id
    WHERE ${endsIn(state)}`);
  return rows.map((row) => ({ entityId: row.entity_id, at: Number(row.recorded_at), entry: Number(row.id) }));
}
