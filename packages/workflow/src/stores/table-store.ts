import type { Database } from '@oncommit/core/internal';
import { Ddl, list, raw, render, sql, type DialectName, type Sql } from '@oncommit/outbox/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { State } from '../state.js';
import type { EntityId } from '../definition/step.js';
import { dialectNamed } from '../dialects/dialects.js';
import { quote, WorkflowSetupError } from '../errors.js';
import type { EntityTable, Rider, Row, WorkflowDialect } from '../sql/dialect.js';
import { queryWith } from '../sql/ride.js';
import { changedFields, copyOf } from './changes.js';
import { isSameId, LOCK_WITH, type StoreFactory, type WorkflowStore } from './store.js';
import { TableIndex } from './table-index.js';

export interface TableStoreOptions {
  table: string;
  /** The table's schema, or its database on MySQL. */
  schema?: string;
  /** A unique column. Default `'id'`. */
  id?: string;
  /** The column that holds the state. Default `'state'`. */
  state?: string;
  /** The other columns that handlers get. Default: all. */
  columns?: readonly string[];
}

/** A store on a table, through any adapter. Handlers get the row, and the columns that they change are updated. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a row has no type unless the user gives one
export function tableStore<Entity extends object = any>(options: TableStoreOptions): StoreFactory<Entity> {
  if (typeof options?.table !== 'string' || options.table === '') throw new TypeError('tableStore() needs a table.');
  checkKnown('tableStore()', options, 'table schema id state columns');
  return { open: (database) => new TableStore(database, options) as WorkflowStore };
}

class TableStore implements WorkflowStore<Row> {
  readonly locks = true;
  readonly stateIndex: TableIndex;
  private readonly dialect: WorkflowDialect;
  private readonly ddl: Ddl;
  private readonly name: Sql;
  private readonly table: EntityTable;
  private readonly id: string;
  private readonly state: string;
  /** Each row as the database has it. */
  private readonly stored = new WeakMap<Row, Row>();

  constructor(
    private readonly database: Database,
    private readonly options: TableStoreOptions,
  ) {
    const { table, schema, id = 'id', state = 'state', columns } = options;
    const { adapter } = database;
    this.dialect = dialectNamed(adapter.dialect);
    this.ddl = new Ddl(adapter.dialect as DialectName);
    this.name = schema === undefined ? this.quote(table) : sql`${this.quote(schema)}.${this.quote(table)}`;
    this.id = id;
    this.state = state;
    this.stateIndex = new TableIndex(database, { table: this.name, id: this.quote(id), state: this.quote(state) });
    this.table = this.dialect.entityTable({
      adapter,
      name: table,
      schema,
      sql: this.name,
      id: this.quote(id),
      selected: columns ? this.quoteAll([...new Set([id, state, ...columns])]) : raw('*'),
      quote: (identifier) => this.quote(identifier),
      query: (statement, rider) => this.query(statement, rider),
    });
  }

  async load(id: EntityId, { lock }: { lock: boolean }, rider?: Rider): Promise<Row | undefined> {
    const [row, second] = await this.select(id, lock, rider);
    if (!row) return undefined;
    if (second) throw this.setupError(`its column ${quote(this.id)} is not unique`);
    for (const column of [this.id, this.state]) {
      if (!(column in row)) throw this.setupError(`it has no column ${quote(column)}`);
    }
    this.stored.set(row, copyOf(row));
    return isSameId(id, row[this.id]) ? row : undefined;
  }

  [LOCK_WITH](id: EntityId, rider: Rider): Promise<Row | undefined> {
    return this.load(id, { lock: true }, rider);
  }

  async save(row: Row): Promise<void> {
    const before = this.stored.get(row) as Row;
    const changed = changedFields(before, row).filter((column) => row[column] !== undefined);
    if (changed.length === 0) return;
    const updates = Object.fromEntries(changed.map((column) => [column, row[column]]));
    const values = await this.table.encode(updates);
    const changes = Object.keys(updates).map((column, index) => sql`${this.quote(column)} = ${values[index] ?? null}`);
    await this.query(sql`
      UPDATE ${this.name} SET ${list(changes)} WHERE ${this.quote(this.id)} = ${String(this.getId(before))}`);
    this.stored.set(row, copyOf(row));
  }

  async create(fields: Row, state: State): Promise<Row> {
    const given = Object.entries({ ...fields, [this.state]: state }).filter(([, value]) => value !== undefined);
    const row = Object.fromEntries(given);
    const values = list(await this.table.encode(row));
    return { [this.id]: await this.table.insert(this.quoteAll(Object.keys(row)), values, row[this.id]) };
  }

  getId(row: Row): EntityId {
    return row[this.id] as EntityId;
  }

  getState(row: Row): State | null {
    return row[this.state] as State | null;
  }

  setState(row: Row, state: State): void {
    row[this.state] = state;
  }

  /** The id goes as text: every database converts that to the column's type, while a number would convert the column. */
  private async select(id: EntityId, lock: boolean, rider?: Rider): Promise<Row[]> {
    try {
      return await this.table.select(String(id), lock, rider);
    } catch (error) {
      if (this.dialect.isMalformedId(error)) return [];
      throw error;
    }
  }

  private quote(identifier: string): Sql {
    // MySQL's drivers would take a question mark for a placeholder, even between quotes.
    if (!/[?\0]/.test(identifier)) return raw(this.ddl.quote(identifier));
    throw this.setupError(`${quote(identifier)} cannot be the name of a table or column`);
  }

  private quoteAll(identifiers: readonly string[]): Sql {
    return list(identifiers.map((identifier) => this.quote(identifier)));
  }

  private query<Result>(statement: Sql, rider?: Rider): Promise<Result[]> {
    return queryWith(rider, this.database, render(statement, this.ddl.dialect)) as Promise<Result[]>;
  }

  private setupError(problem: string): WorkflowSetupError {
    return new WorkflowSetupError(
      `tableStore() cannot use ${quote(this.options.table)}: ${problem}. Check its options.`,
    );
  }
}
