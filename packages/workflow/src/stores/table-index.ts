import type { Database } from '@oncommit/core/internal';
import { raw, render, sql, type DialectName, type Sql } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { dialectNamed } from '../dialects/dialects.js';
import type { Integer, WorkflowDialect } from '../sql/dialect.js';
import type { State } from '../state.js';
import type { StateIndex } from './store.js';

/** Where a store keeps its entities. The names are quoted, and a condition calls the table `e`. */
export interface IndexedTable {
  readonly table: Sql;
  readonly id: Sql;
  readonly state: Sql;
  /** Which rows are entities. Default: all. */
  readonly condition?: Sql;
  /** Each is left out if a column holds the value as handlers see it. */
  readonly readId?: ((stored: unknown) => EntityId) | undefined;
  readonly readState?: (stored: unknown) => State | null;
  readonly writeState?: (state: State) => unknown;
}

const EVERY_ROW = raw('1 = 1');

/** Finds the rows of a table by their state. It also gives the parts of its statements, for a join with the history. */
export class TableIndex implements StateIndex {
  readonly dialect: WorkflowDialect;
  /** The table, as `e`. */
  readonly from: Sql;
  readonly id: Sql;
  /** Whether the id column holds the ids as the journal has them. */
  readonly isJoinable: boolean;
  private readonly state: Sql;

  constructor(
    private readonly database: Database,
    private readonly source: IndexedTable,
  ) {
    this.dialect = dialectNamed(database.adapter.dialect);
    this.from = sql`${source.table} e`;
    this.id = sql`e.${source.id}`;
    this.state = sql`e.${source.state}`;
    this.isJoinable = source.readId === undefined;
  }

  async count(only = EVERY_ROW): Promise<{ state: State | null; count: number }[]> {
    const { condition = EVERY_ROW, readState = (stored) => stored as State | null } = this.source;
    const rows = await this.query<{ state: unknown; total: Integer }>(sql`
      SELECT ${this.state} AS state, count(*) AS total FROM ${this.from}
      WHERE ${condition} AND ${only} GROUP BY ${this.state}`);
    return rows.map(({ state, total }) => ({ state: readState(state), count: Number(total) }));
  }

  async list(state: State, { orUnset }: { orUnset: boolean }): Promise<{ id: EntityId }[]> {
    const { readId = (stored) => stored as EntityId } = this.source;
    const rows = await this.query<{ id: unknown }>(sql`
      SELECT ${this.id} AS id FROM ${this.from} WHERE ${this.inState(state, orUnset)}`);
    return rows.map(({ id }) => ({ id: readId(id) }));
  }

  /** The state goes as text, which every database converts to the column's type. */
  inState(state: State, orUnset: boolean): Sql {
    const { condition = EVERY_ROW, writeState = String } = this.source;
    const unset = orUnset ? sql`OR ${this.state} IS NULL` : raw('');
    return sql`${condition} AND (${this.state} = ${String(writeState(state))} ${unset})`;
  }

  async query<Row>(statement: Sql): Promise<Row[]> {
    const { text, parameters } = render(statement, this.database.adapter.dialect as DialectName);
    return (await this.database.query<Row>(text, parameters)).rows;
  }
}

/** A store may come from the package's other module format, where `instanceof` would fail. */
export function isTableIndex(index: StateIndex): index is TableIndex {
  return 'isJoinable' in index;
}
