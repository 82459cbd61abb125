import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, Suspicion, type Row } from '../rows.js';
import type { Action, Criteria, Records, Reference, Tally } from '../store.js';
import { CLAIMED, toRow, type Columns } from './columns.js';
import { heldAs, stateIs, type DeliveryTable } from './delivery-table.js';

export class SqlRecords implements Records {
  constructor(private readonly table: DeliveryTable) {}

  async find(criteria: Criteria, limit: number): Promise<Row[]> {
    const { table } = this;
    const newest = (from: Sql): Sql => sql`FROM ${from} ORDER BY id DESC LIMIT ${raw(limit)}`;
    const from = this.findsKeyByIndex(criteria)
      ? sql`(SELECT id ${newest(this.matching(criteria, this.heldByGroup))}) found JOIN ${table.name} USING (id)`
      : this.matching(criteria);
    const select = sql`SELECT ${CLAIMED}, state, listener, error, finished_at ${newest(from)}`;
    return (await table.db.query<Columns>(select)).rows.map(toRow);
  }

  /** MySQL is slow to read a whole table, and has an index of all keys. It serves if it has every column of the filter. */
  private findsKeyByIndex({ key, eventId, name, olderThan }: Criteria): boolean {
    return this.table.db.dialect === 'mysql' && key !== undefined && (eventId ?? name ?? olderThan) === undefined;
  }

  /** The index starts with the state and the listener, so it is probed once for each pair of those. */
  private get heldByGroup(): Sql {
    const held = this.table.using('held');
    return sql`(SELECT state AS s, listener AS l FROM ${held} GROUP BY state, listener) pairs
      STRAIGHT_JOIN ${held} ON state = s AND listener = l`;
  }

  async references(criteria: Criteria, limit: number): Promise<Reference[]> {
    const { rows } = await this.table.db.query<Columns>(
      sql`SELECT id, listener, ordering_key FROM ${this.matching(criteria)} ORDER BY id LIMIT ${raw(limit)}`,
    );
    return rows.map((row) => ({
      id: Number(row.id),
      listener: row.listener as string,
      key: row.ordering_key as string | null,
    }));
  }

  private matching(criteria: Criteria, source = this.table.name): Sql {
    const { id, before, after, states, listener, eventId, name, key, olderThan } = criteria;
    const { table } = this;
    const conditions = [
      raw('1 = 1'),
      id !== undefined && sql`id = ${id}`,
      before !== undefined && sql`id < ${before}`,
      after !== undefined && sql`id > ${after}`,
      states !== undefined && stateIs(...states),
      listener !== undefined && sql`listener = ${listener}`,
      eventId !== undefined && sql`event_id = ${eventId}`,
      name !== undefined && sql`name = ${name}`,
      key !== undefined && sql`ordering_key = ${key}`,
      olderThan !== undefined && sql`COALESCE(finished_at, published_at) <= ${table.now} - ${olderThan}`,
    ].filter((condition) => condition !== false);
    const inOneLine = listener !== undefined && key !== undefined && states?.every((state) => state <= State.DEAD);
    if (inOneLine) conditions.push(table.inLine(listener, key));
    return sql`${inOneLine ? table.using('line') : source} WHERE ${list(conditions, ' AND ')}`;
  }

  async apply(action: Action, ids: readonly number[], states: readonly State[]): Promise<number> {
    const { table } = this;
    const { now } = table;
    // MySQL assigns from left to right, so `state` comes last.
    const set = {
      retry: sql`place = CASE WHEN state > ${raw(State.DEAD)} OR place > ${now} THEN ${now} ELSE place END,
        attempts = CASE WHEN ${stateIs(State.SCHEDULED)} THEN attempts ELSE 0 END, due_at = ${now},
        finished_at = NULL, suspicion = ${raw(Suspicion.NONE)}, ${stateIs(State.READY)}`,
      cancel: sql`finished_at = ${now}, ${stateIs(State.CANCELLED)}`,
      delete: undefined,
    }[action];
    return (await table.db.write(table.change(set, sql`${table.idIn(ids)} AND 0 + ${stateIs(...states)}`))).rowCount;
  }

  async tally(): Promise<Tally[]> {
    const { db, name, now } = this.table;
    const [clock] = (await db.query<Columns>(sql`SELECT ${now} AS moment`)).rows;
    const moment = Number(clock?.moment);
    const all = db.dialect === 'mysql' ? this.table.using('scheduled') : name;
    const { rows } = await db.query<Columns>(sql`SELECT listener, state, count(*) AS total,
      count(CASE WHEN place > ${moment} THEN 1 END) AS ahead,
      min(CASE WHEN place > 0 THEN place ELSE published_at END) AS since FROM ${all} GROUP BY state, listener`);
    const held = await db.query<Columns>(sql`SELECT listener, count(ordering_key) AS keyed
      FROM ${this.table.using('held')} WHERE ${heldAs(State.DEAD)} GROUP BY listener`);
    const keyed = new Map(held.rows.map((row) => [row.listener, Number(row.keyed)]));
    return rows.map((row) => ({
      listener: row.listener as string,
      state: Number(row.state) as State,
      count: Number(row.total),
      keyed: Number(row.state) === State.DEAD ? (keyed.get(row.listener) ?? 0) : 0,
      delayed: Number(row.ahead),
      age: moment - Number(row.since),
    }));
  }
}
