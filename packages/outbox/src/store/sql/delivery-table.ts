import { list, raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { State } from '../rows.js';
import type { StoreSettings } from '../store.js';

type Index = 'ready' | 'scheduled' | 'line' | 'held' | 'completed';

/** States are written into the statement, or the planner could not match it to a partial index. */
export function stateIs(...states: readonly State[]): Sql {
  return raw(states.length === 1 ? `state = ${states[0]}` : `state IN (${states.join(', ')})`);
}

/** SQLite uses a partial index only for a statement that repeats its condition word for word. */
export function heldAs(state: typeof State.RUNNING | typeof State.PARKED | typeof State.DEAD): Sql {
  return raw(`state = ${state} AND state BETWEEN ${State.RUNNING} AND ${State.SKIPPED}`);
}

/** The table of deliveries, and each dialect's way to pick rows of it. */
export class DeliveryTable {
  readonly name: Sql;

  constructor(
    readonly db: SqlDatabase,
    readonly settings: StoreSettings,
  ) {
    this.name = db.table('deliveries');
  }

  get now(): Sql {
    const { clockOffset } = this.settings;
    return clockOffset === 0 ? this.db.now : sql`(${this.db.now} + ${clockOffset})`;
  }

  /** The table, read through one index. A queue's statistics are too stale to leave the choice open. */
  using(index: Index): Sql {
    const { dialect, ddl } = this.db;
    if (dialect === 'postgres') return this.name;
    if (dialect === 'mysql') return sql`${this.name} FORCE INDEX (${this.db.identifier(index)})`;
    return sql`${this.name} INDEXED BY ${this.db.identifier(`${ddl.prefix}deliveries_${index}`)}`;
  }

  /** The rows in one key's line. */
  inLine(listener: string, key: Sql | string): Sql {
    return this.db.dialect === 'mysql'
      ? sql`listener = ${listener} AND line_key = ${key}`
      : sql`listener = ${listener} AND ordering_key = ${key} AND state <= ${raw(State.DEAD)}`;
  }

  /** The strings as a table `k` with the column `value`. */
  strings(values: readonly string[]): Sql {
    const { dialect } = this.db;
    if (dialect === 'postgres') return sql`json_array_elements_text(${JSON.stringify(values)}::text::json) k`;
    if (dialect === 'sqlite') return sql`(SELECT value FROM json_each(${JSON.stringify(values)})) k`;
    const rows = values.map((value) => sql`SELECT CAST(${value} AS BINARY) AS value`);
    return sql`(${list(rows, ' UNION ALL ')}) k`;
  }

  idIn(ids: readonly number[]): Sql {
    if (this.db.dialect === 'mysql') return raw(`id IN (${ids.join(',')})`);
    if (this.db.dialect === 'sqlite') return sql`id IN (SELECT value FROM json_each(${JSON.stringify(ids)}))`;
    return ids.length === 1 ? sql`id = ${ids[0] as number}` : sql`id = ANY (${`{${ids.join(',')}}`}::text::bigint[])`;
  }

  /** An UPDATE, or with no `set` a DELETE, of rows named by id. MySQL would lock every row that it scanned. */
  change(set: Sql | undefined, where: Sql): Sql {
    if (this.db.dialect !== 'mysql') {
      return set ? sql`UPDATE ${this.name} SET ${set} WHERE ${where}` : sql`DELETE FROM ${this.name} WHERE ${where}`;
    }
    return set
      ? sql`UPDATE ${this.name} FORCE INDEX (PRIMARY) SET ${set} WHERE ${where}`
      : sql`DELETE ${this.name} FROM ${this.name} FORCE INDEX (PRIMARY) WHERE ${where}`;
  }

  /**
   * Changes the rows that `selection` (all that follows FROM) picks. It passes over locked rows, so that a frozen
   * instance holds up no one.
   */
  async changeUnlocked(set: Sql | undefined, selection: Sql): Promise<number> {
    const { db } = this;
    if (db.dialect === 'mysql') return (await this.lockAndChange(set, selection)).length;
    const where =
      db.dialect === 'postgres'
        ? sql`id = ANY (ARRAY(SELECT id FROM ${selection} FOR UPDATE SKIP LOCKED))`
        : sql`id IN (SELECT id FROM ${selection})`;
    return (await db.write(this.change(set, where))).rowCount;
  }

  /** MySQL's form of `changeUnlocked`. Returns `columns` as they were before. */
  lockAndChange<Row extends { id: unknown }>(
    set: Sql | undefined,
    selection: Sql,
    columns = raw('id'),
  ): Promise<Row[]> {
    const { db } = this;
    return db.transaction(async () => {
      const { rows } = await db.query<Row>(sql`SELECT ${columns} FROM ${selection} FOR UPDATE SKIP LOCKED`);
      if (rows.length > 0) await db.query(this.change(set, this.idIn(rows.map(({ id }) => Number(id)))));
      return rows;
    });
  }
}
