import type { BeginOptions, Damage, SqlResult } from '@oncommit/core';
import { SqlConnection, type Lender } from '../sql-connection.js';
import { sqlite } from './dialect.js';

/** The parts of a `better-sqlite3` database that are used here. */
export interface SqliteDatabase {
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): SqliteStatement;
  exec(sql: string): unknown;
}

interface SqliteStatement {
  readonly reader: boolean;
  all(parameters: readonly unknown[]): unknown[];
  run(parameters: readonly unknown[]): { changes: number };
}

const CACHED_STATEMENTS = 100;
const caches = new WeakMap<SqliteDatabase, Map<string, SqliteStatement>>();

/** One turn on the single connection of a `better-sqlite3` database. */
export class SqliteConnection extends SqlConnection {
  private queryOnly = false;

  constructor(
    readonly native: SqliteDatabase,
    lender: Lender = { release() {} },
  ) {
    super(sqlite, lender);
  }

  async query<Row>(sql: string, parameters: readonly unknown[] = []): Promise<SqlResult<Row>> {
    const statement = this.prepare(sql);
    if (!statement.reader) return { rows: [], rowCount: statement.run(parameters).changes };
    const rows = statement.all(parameters) as Row[];
    return { rows, rowCount: rows.length };
  }

  override begin(options: BeginOptions): Promise<void> | undefined {
    this.queryOnly = options.readOnly === true;
    return super.begin(options);
  }

  /** Some errors roll back by themselves, and ROLLBACK would then fail. */
  override async rollback(): Promise<void> {
    if (this.native.inTransaction) await super.rollback();
  }

  damageOf(): Damage {
    if (this.native.inTransaction) return 'statement';
    this.expectsTransaction = false;
    return 'transaction';
  }

  /** There is no network to lose an answer on. */
  isRefusal(): boolean {
    return true;
  }

  /** The connection cannot be replaced, so it is always left clean. */
  override release(broken: boolean): void {
    if (this.native.open && this.native.inTransaction) this.native.exec('ROLLBACK');
    if (this.native.open && this.queryOnly) this.native.exec('PRAGMA query_only = OFF');
    super.release(broken);
  }

  /** Closing the database is a plain rollback. */
  protected override reportsTransaction(): boolean | undefined {
    return this.native.open ? this.native.inTransaction : undefined;
  }

  private prepare(sql: string): SqliteStatement {
    // A pragma takes effect when it is prepared, not when it is run.
    if (sql.startsWith('PRAGMA')) return this.native.prepare(sql);
    let cache = caches.get(this.native);
    if (!cache) caches.set(this.native, (cache = new Map()));
    const statement = cache.get(sql) ?? this.native.prepare(sql);
    cache.delete(sql);
    cache.set(sql, statement);
    if (cache.size > CACHED_STATEMENTS) cache.delete(cache.keys().next().value as string);
    return statement;
  }
}
