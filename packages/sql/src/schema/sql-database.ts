import type { SqlExecutor, SqlResult } from '@oncommit/core';
import { Plan, type CommitSql, type Database } from '@oncommit/core/internal';
import { Ddl, PLAIN_ERRORS, VERSIONS, type TableErrors, type TableOptions } from './ddl.js';
import { DIALECTS, render } from './dialects.js';
import { mysqlLockName } from './mysql/tables.js';
import { Scripts } from './scripts.js';
import { list, raw, Sql, sql, type SqlValue } from './statements/fragment.js';
import type { DialectName, TableDialect } from './statements/table-dialect.js';

const OWN_TRANSACTION = new Plan('The outbox', { isolation: 'READ COMMITTED' });

/** Our tables on one connection, whatever its ORM and dialect. */
export class SqlDatabase {
  readonly dialect: DialectName;
  readonly syntax: TableDialect;
  /** The names as the options give them. Statements use `table()`, which also knows where the tables were found. */
  readonly ddl: Ddl;
  /** The database's clock, in milliseconds since 1970. */
  readonly now: Sql;
  /** Locks the selected rows. */
  readonly forUpdate: Sql;
  private readonly scripts: Scripts | undefined;
  private located: Ddl;
  /** The text of each name that `table()` has given out. */
  private readonly names = new Map<string, [text: string]>();
  private versions: ReadonlyMap<string, number> = new Map();

  constructor(
    readonly database: Database,
    options?: TableOptions,
    readonly errors: TableErrors = PLAIN_ERRORS,
  ) {
    this.dialect = database.adapter.dialect as DialectName;
    this.located = this.ddl = new Ddl(this.dialect, options, errors);
    this.syntax = DIALECTS[this.dialect];
    this.scripts = this.syntax.scripts && new Scripts(database, this.syntax.scripts);
    this.now = raw(this.ddl.now);
    this.forUpdate = raw(this.syntax.forUpdate);
  }

  /**
   * One of our tables or routines. Once the tables have been found the name includes their schema, also in fragments
   * made before that, so a transaction that changes its `search_path` still reaches them.
   */
  table(name: string): Sql {
    let texts = this.names.get(name);
    if (!texts) this.names.set(name, (texts = [this.located.table(name)]));
    return new Sql(texts, []);
  }

  identifier(name: string): Sql {
    return raw(this.ddl.quote(name));
  }

  /** For MySQL's statements: a name for GET_LOCK that belongs to these tables' database. */
  namedLock(purpose: string): Sql {
    return mysqlLockName(this.located.schema, purpose);
  }

  /** Whether a component was there, at `version` or later, when the versions were last read. */
  has(component: string, version = 1): boolean {
    return (this.versions.get(component) ?? 0) >= version;
  }

  /** Finds the tables, and reads each component's version. Empty if nothing is installed. */
  async readVersions(): Promise<ReadonlyMap<string, number>> {
    if (!(await this.locate())) return (this.versions = new Map());
    const { rows } = await this.query<{ component: string; version: unknown }>(
      sql`SELECT component, version FROM ${this.table(VERSIONS)}`,
    );
    return (this.versions = new Map(rows.map(({ component, version }) => [component, Number(version)])));
  }

  private async locate(): Promise<boolean> {
    const search = this.syntax.findTable(this.located.schema, this.ddl.prefix + VERSIONS);
    const [row] = (await this.query<{ found_in: string | null }>(search)).rows;
    if (row?.found_in) {
      this.located = this.ddl.inSchema(row.found_in);
      for (const [name, texts] of this.names) texts[0] = this.located.table(name);
    }
    return row !== undefined;
  }

  /** The names for a migration, which belongs beside the tables that are there already. */
  get migrationDdl(): Ddl {
    return this.located;
  }

  /** Runs in the current transaction, or by itself. Drivers give a bigint as a number, string or BigInt. */
  async query<Row>(statement: Sql, on: SqlExecutor = this.database): Promise<SqlResult<Row>> {
    const { text, parameters } = render(statement, this.dialect);
    const result = await on.query<Row>(text, parameters);
    this.decode(result.rows);
    return result;
  }

  /**
   * Runs statements that begin and commit transactions of their own in one round trip, and gives the rows of each
   * SELECT. Where that cannot be done, it runs nothing and gives undefined.
   */
  async script<Row>(statements: Sql): Promise<Row[][] | undefined> {
    const results = await this.scripts?.run<Row>(statements);
    for (const rows of results ?? []) this.decode(rows);
    return results;
  }

  private decode(rows: readonly unknown[]): void {
    const { decodeRow } = this.syntax;
    if (decodeRow) for (const row of rows) decodeRow(row as Record<string, unknown>);
  }

  /** For a write just before COMMIT whose result is not needed. `explain` may replace its error. */
  post(statement: Sql, on: CommitSql, explain?: (error: unknown) => Error | undefined): void {
    const { text, parameters } = render(statement, this.dialect);
    on.post(text, parameters, explain);
  }

  /** Whether the row was inserted. Waits for a transaction that is inserting the same key. */
  async insertIfAbsent(table: string, row: Readonly<Record<string, SqlValue>>, on?: SqlExecutor): Promise<boolean> {
    const columns = list(Object.keys(row).map((name) => this.identifier(name)));
    const statement = this.syntax.insertIfAbsent(this.table(table), columns, list(Object.values(row)));
    return (await this.query(statement, on)).rowCount > 0;
  }

  /** Joins the current transaction, or starts one at READ COMMITTED, which sees the latest rows and locks no gaps. */
  transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.database.currentScope() ? work() : this.database.run(OWN_TRANSACTION, work);
  }

  /** Runs a write that others may race with, which PostgreSQL would refuse at a stricter default level. */
  write<Row>(statement: Sql): Promise<SqlResult<Row>> {
    const strict = this.syntax.refusesRacingWrites && this.database.adapter.defaultIsolation !== 'READ COMMITTED';
    return strict ? this.transaction(() => this.query<Row>(statement)) : this.query<Row>(statement);
  }
}
