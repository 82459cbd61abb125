import type { Sql } from './fragment.js';

export type DialectName = 'postgres' | 'mysql' | 'sqlite';

/** One of something for each dialect, so that a new dialect does not compile until it has them all. */
export type Dialects<T> = Readonly<Record<DialectName, T>>;

/** The quoted names of one set of tables. */
export interface TableNames {
  readonly schema: string | undefined;
  quote(identifier: string): string;
  table(name: string): string;
  createIndex(table: string, name: string, columns: string): string;
}

/** Sends a statement, and gives its rows. */
export type Query = <Row>(statement: Sql) => Promise<Row[]>;

/** How a database names, creates and finds oncommit's own tables. */
export interface TableDialect {
  readonly quoteMark: string;
  readonly columnTypes: { readonly exact: string; readonly text: string; readonly serial: string };
  /** Milliseconds since 1970, whatever the session's time zone. It stands still for a statement, not a transaction. */
  readonly clock: string;
  readonly forUpdate: string;
  /** Whether a write that races with another fails at a level above READ COMMITTED, where others would wait. */
  readonly refusesRacingWrites: boolean;
  /** Undefined where the database has no schemas. */
  readonly schemas: Schemas | undefined;
  /** Left out where there are no round trips to save. */
  readonly scripts?: ScriptSyntax;

  /** Returns the text that stands for a value, and adds to `parameters` if it is a placeholder. */
  bind(value: string | number, parameters: unknown[]): string;
  /** Turns what the driver gave for our column types into strings, in place. */
  decodeRow?(row: Record<string, unknown>): void;
  insertIfAbsent(table: Sql, columns: Sql, values: Sql): Sql;

  createTable(names: TableNames, name: string, columns: readonly string[], indexes: [string, string][]): string[];
  /**
   * Selects a row if the table exists, with its schema as `found_in`. It asks the catalogue, since a failed SELECT
   * would end a PostgreSQL transaction and alarm the ORM's log.
   */
  findTable(schema: string | undefined, name: string): Sql;
  /** Statements whose routines name tables with their schema, where that is known only once they run. */
  qualifyLater?(statementsIn: (schema: string) => string[], versionsTable: string): string[];
  /** Whether each schema change commits, so that a migration can have no transaction. */
  readonly commitsAtDdl?: boolean;
  /** Runs `work` while no other instance migrates. Called on one connection. False if the lock never came free. */
  underMigrationLock(query: Query, schema: string | undefined, work: () => Promise<void>): Promise<boolean>;
  /** The error codes that say that the role lacks a privilege. */
  readonly deniedCodes: readonly string[];
  /** The error codes that say that an interrupted migration has run a statement already. */
  readonly alreadyAppliedCodes: readonly string[];
}

export interface Schemas {
  /** Selects a row if the schema exists. */
  find(schema: string): Sql;
}

export interface ScriptSyntax {
  /** A script that gives two results where scripts work. On other servers it must not fail, which would be logged. */
  readonly probe: string;
  /** A script takes no parameters. This text must read the same under every setting of the session. */
  literal(value: string | number): string;
}

export function createTableSql(table: string, lines: readonly string[]): string {
  return `CREATE TABLE IF NOT EXISTS ${table} (\n  ${lines.join(',\n  ')}\n)`;
}

/** A table, and a statement for each of its indexes. */
export const createTableThenIndexes: TableDialect['createTable'] = (names, name, columns, indexes) => [
  createTableSql(names.table(name), columns),
  ...indexes.map(([index, on]) => names.createIndex(name, index, on)),
];
