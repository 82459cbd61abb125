import { DIALECTS } from './dialects.js';
import type { DialectName, TableDialect, TableNames } from './statements/table-dialect.js';

/** Where the tables are. */
export interface TableOptions {
  /** Starts the name of every table. Default `'oncommit_'`. */
  tablePrefix?: string;
  /** The PostgreSQL schema or MySQL database of the tables. Default: the connection's own. */
  schema?: string;
}

type ErrorClass = new (message: string, options?: ErrorOptions) => Error;

/** The errors that users know from the package that owns the tables. */
export interface TableErrors {
  /** The tables are missing, or of a version that this release cannot use. */
  readonly Schema: ErrorClass;
  /** The database cannot have such tables. */
  readonly Usage: ErrorClass;
}

export const PLAIN_ERRORS: TableErrors = { Schema: Error, Usage: TypeError };

/** The table that says which version each component is at. */
export const VERSIONS = 'versions';

/** Names and column types for one dialect and one set of tables. */
export class Ddl implements TableNames {
  /** A column for a name, key or id, compared exactly. */
  readonly exact: string;
  /** A column for text of any length. */
  readonly text: string;
  /** A primary key that counts up and never reuses a number. */
  readonly serial: string;
  /** The database's clock, in milliseconds since 1970. */
  readonly now: string;
  readonly prefix: string;
  readonly schema: string | undefined;
  private readonly syntax: TableDialect;

  constructor(
    readonly dialect: DialectName,
    { tablePrefix = 'oncommit_', schema }: TableOptions = {},
    { Usage }: TableErrors = PLAIN_ERRORS,
  ) {
    if (!Object.hasOwn(DIALECTS, dialect)) {
      throw new Usage(`There are no tables for the dialect '${dialect}'. Use postgres, mysql or sqlite.`);
    }
    if (!/^(?:[a-z_]\w{0,23})?$/i.test(tablePrefix)) {
      throw new TypeError('tablePrefix must be at most 24 letters, digits and underscores, with no digit first.');
    }
    if (schema !== undefined && !/^[\w-]{1,63}$/.test(schema)) {
      throw new TypeError('schema must be 1 to 63 letters, digits, hyphens and underscores.');
    }
    this.syntax = DIALECTS[dialect];
    if (schema !== undefined && !this.syntax.schemas) {
      throw new Usage(`The dialect '${dialect}' has no schemas. Use tablePrefix in place of schema.`);
    }
    ({ exact: this.exact, text: this.text, serial: this.serial } = this.syntax.columnTypes);
    this.now = this.syntax.clock;
    this.prefix = tablePrefix;
    this.schema = schema;
  }

  /** The same tables in a schema whose name came from the database, and so may be any text. */
  inSchema(schema: string): Ddl {
    return Object.assign(new Ddl(this.dialect, { tablePrefix: this.prefix }), { schema });
  }

  quote(identifier: string): string {
    const mark = this.syntax.quoteMark;
    return mark + identifier.replaceAll(mark, mark + mark) + mark;
  }

  /** The full name of one of our tables or functions. */
  table(name: string): string {
    return (this.schema ? `${this.quote(this.schema)}.` : '') + this.quote(this.prefix + name);
  }

  /**
   * The statements for a table and its indexes, given as `{ name: columns }`. They can run twice, since MySQL cannot
   * roll back half a migration.
   */
  createTable(name: string, columns: readonly string[], indexes: Readonly<Record<string, string>> = {}): string[] {
    return this.syntax.createTable(this, name, columns, Object.entries(indexes));
  }

  /** Not for MySQL, whose indexes are part of `createTable`. */
  createIndex(table: string, name: string, columns: string, where?: string): string {
    const index = this.quote(`${this.prefix}${table}_${name}`);
    return `CREATE INDEX IF NOT EXISTS ${index} ON ${this.table(table)} (${columns})${where ? ` WHERE ${where}` : ''}`;
  }

  /**
   * For statements that create routines. A routine's body looks names up when it runs, under its caller's
   * `search_path`, so the body has to name the schema even if the options do not.
   */
  qualified(statementsOf: (ddl: Ddl) => string[]): string[] {
    if (this.schema !== undefined || !this.syntax.qualifyLater) return statementsOf(this);
    return this.syntax.qualifyLater((schema) => statementsOf(this.inSchema(schema)), this.table(VERSIONS));
  }
}
