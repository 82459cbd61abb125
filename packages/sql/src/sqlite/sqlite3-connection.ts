import type { BeginOptions, Damage, SqlResult } from '@oncommit/core';
import { SqlConnection, type Lender } from '../sql-connection.js';
import { sqlite } from './dialect.js';

/** The parts of a database of the `sqlite3` package that are used here. */
export interface Sqlite3Database {
  all(sql: string, parameters: readonly unknown[], callback: (error: unknown, rows: unknown[]) => void): unknown;
  /** Waits for every earlier call, and holds back every later one. */
  exec(sql: string, callback: (error: unknown) => void): unknown;
}

const WRITE = /^\s*(?:WITH\b[^]*\)\s*)?(?:INSERT|UPDATE|DELETE|REPLACE)\b/i;
const ignore = (): void => undefined;

/** One turn on a connection of the `sqlite3` package, which cannot say whether it is in a transaction. */
export class Sqlite3Connection extends SqlConnection {
  private queryOnly = false;

  constructor(
    readonly native: Sqlite3Database,
    lender: Lender,
  ) {
    super(sqlite, lender);
  }

  async query<Row>(sql: string, parameters: readonly unknown[] = []): Promise<SqlResult<Row>> {
    const rows = await this.all<Row>(sql, parameters.map(bindable));
    if (rows.length > 0 || !WRITE.test(sql)) return { rows, rowCount: rows.length };
    const [changed] = await this.all<{ count: number }>('SELECT changes() AS count', []);
    return { rows, rowCount: Number(changed?.count) };
  }

  override begin(options: BeginOptions): Promise<void> | undefined {
    this.queryOnly = options.readOnly === true;
    return super.begin(options);
  }

  /** Some errors roll back by themselves, and ROLLBACK then fails. */
  override rollback(): Promise<void> {
    return super.rollback().catch((error) => {
      if (!/no transaction is active/.test(error?.message)) throw error;
    });
  }

  /** BEGIN succeeds only if the transaction is gone. */
  damageOf(): Promise<Damage> {
    return this.exec('BEGIN; ROLLBACK').then(
      () => 'transaction',
      () => 'statement',
    );
  }

  /** There is no network to lose an answer on. */
  isRefusal(): boolean {
    return true;
  }

  /** The connection cannot be replaced, so it is always left clean. */
  override release(broken: boolean): void {
    if (broken) this.exec('ROLLBACK').catch(ignore);
    if (this.queryOnly) this.exec('PRAGMA query_only = OFF').catch(ignore);
    super.release(broken);
  }

  protected override async command(...statements: string[]): Promise<void> {
    for (const sql of statements) {
      this.lender.log?.(sql);
      await this.exec(sql);
    }
  }

  private all<Row>(sql: string, parameters: readonly unknown[]): Promise<Row[]> {
    return new Promise((resolve, reject) => {
      this.native.all(sql, parameters, (error, rows) => (error ? reject(error) : resolve(rows as Row[])));
    });
  }

  private exec(sql: string): Promise<void> {
    return new Promise((resolve, reject) => void this.native.exec(sql, (error) => (error ? reject(error) : resolve())));
  }
}

/** The driver would silently bind a BigInt as NULL. */
function bindable(value: unknown): unknown {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
