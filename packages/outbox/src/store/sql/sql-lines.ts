import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, type Position } from '../rows.js';
import type { Lines } from '../store.js';
import { POSITION, toPosition, type Columns } from './columns.js';
import { heldAs, stateIs, type DeliveryTable } from './delivery-table.js';

/** Each question is one index probe for each key, however long that key's line is. */
export class SqlLines implements Lines {
  constructor(private readonly table: DeliveryTable) {}

  async fronts(
    listener: string,
    keys: readonly string[],
    token: string,
    lastId = Number.MAX_SAFE_INTEGER,
  ): Promise<Position[]> {
    const { table } = this;
    const { db } = table;
    const first = (columns: Sql, least: number): Sql =>
      sql`(SELECT ${columns} FROM ${table.using('line')} WHERE ${table.inLine(listener, raw('k.value'))}
        AND place >= ${raw(least)} AND ${notOf(token)} ORDER BY place, id LIMIT 1)`;
    if (db.dialect === 'postgres') {
      const { rows } = await db.query<Columns>(
        sql`SELECT f.* FROM ${table.strings(keys)}, LATERAL (${first(POSITION, 0)} UNION ALL ${first(POSITION, 1)}) f
          WHERE f.place > 0 OR f.id <= ${lastId}`,
      );
      return rows.map(toPosition);
    }
    // One statement, so that a row cannot finish between being found and being read, and hide those behind it.
    const join = (least: number): Sql =>
      sql`SELECT ${POSITION} FROM ${table.strings(keys)} CROSS JOIN ${table.name} d WHERE d.id = ${first(raw('id'), least)}`;
    return (await db.query<Columns>(sql`${join(0)} UNION ALL ${join(1)}`)).rows.map(toPosition);
  }

  async running(listener: string, keys: readonly string[], token: string): Promise<Map<string, boolean>> {
    const { table } = this;
    const { rows } = await table.db.query<Columns>(sql`SELECT ordering_key, max(place) AS place
      FROM ${table.using('held')} WHERE ${heldAs(State.RUNNING)} AND listener = ${listener} AND ${notOf(token)}
      AND ordering_key IN (SELECT value FROM ${table.strings(keys)}) GROUP BY ordering_key`);
    return new Map(rows.map((row) => [row.ordering_key as string, Number(row.place) > 0]));
  }

  async parkedAmong(listener: string, keys: readonly string[]): Promise<string[]> {
    const { table } = this;
    // Most of the time nothing is parked, and the keys need not even be sent.
    if (keys.length > 1 && (await this.parkedAfter(listener, undefined, 1)).length === 0) return [];
    const { rows } = await table.db.query<{ value: string }>(sql`SELECT k.value FROM ${table.strings(keys)}
      WHERE (${this.firstParked(listener, raw('ordering_key >= k.value'))}) = k.value`);
    return rows.map(({ value }) => value);
  }

  async parkedAfter(listener: string, key: string | undefined, limit: number): Promise<string[]> {
    const { table } = this;
    const from = key === undefined ? raw('ordering_key IS NOT NULL') : sql`ordering_key > ${key}`;
    const { rows } = await table.db.query<{ ordering_key: string }>(
      limit === 1
        ? this.firstParked(listener, from)
        : sql`SELECT DISTINCT ordering_key FROM ${this.parked(listener, from)} LIMIT ${raw(limit)}`,
    );
    return rows.map((row) => row.ordering_key);
  }

  private firstParked(listener: string, condition: Sql): Sql {
    return sql`SELECT ordering_key FROM ${this.parked(listener, condition)} LIMIT 1`;
  }

  private parked(listener: string, condition: Sql): Sql {
    return sql`${this.table.using('held')} WHERE ${heldAs(State.PARKED)} AND listener = ${listener} AND ${condition}
      ORDER BY ordering_key`;
  }

  async unpark(listener: string, heads: readonly Position[], followers: number): Promise<void> {
    const { table } = this;
    const [ready, parked] = [stateIs(State.READY), stateIs(State.PARKED)];
    const ids = heads.map(({ id }) => id);
    for (const { key } of followers > 0 ? heads : []) {
      const { rows } = await table.db.query<Columns>(sql`SELECT id FROM ${table.using('line')}
        WHERE ${table.inLine(listener, key as string)} ORDER BY place, id LIMIT ${raw(followers + 1)}`);
      ids.push(...rows.map(({ id }) => Number(id)));
    }
    // `+ 0` keeps the planner on the primary key.
    await table.changeUnlocked(ready, sql`${table.name} WHERE ${table.idIn(ids)} AND 0 + ${parked}`);
  }
}

function notOf(token: string): Sql {
  return sql`(token IS NULL OR token <> ${token})`;
}
