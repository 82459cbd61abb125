import { randomUUID } from 'node:crypto';
import type { Scope } from '@oncommit/core/internal';
import { list, raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { KeyClaim, KeyTable, StoredCall } from './key-table.js';
import { MysqlNoWait } from './mysql-no-wait.js';

interface Row {
  readonly holder: string;
  readonly fingerprint: string | null;
  readonly outcome: string | null;
}

const COLUMNS = raw('(id, holder, fingerprint, outcome, expires_at)');

/** The primary key decides who runs: a claim is a row that its transaction has inserted and not yet committed. */
export class SqlKeyTable implements KeyTable {
  private readonly table: Sql;
  private readonly noWait: MysqlNoWait;

  constructor(
    private readonly db: SqlDatabase,
    private readonly clockOffset: () => number,
  ) {
    this.table = db.table('idempotency_keys');
    this.noWait = new MysqlNoWait(db);
  }

  private get now(): Sql {
    return sql`(${this.db.now} + ${Math.round(this.clockOffset())})`;
  }

  async claim(claim: KeyClaim, scope: Scope): Promise<'claimed' | StoredCall | undefined> {
    const holder = randomUUID();
    const values = sql`${claim.id}, ${holder}, ${claim.fingerprint}, NULL, ${this.now} + ${claim.ttl}`;
    const { dialect } = this.db;
    if (dialect === 'mysql' && (await this.lockOnMysql(claim, values, scope))) {
      const row = await this.read(sql`id = ${claim.id} FOR UPDATE`, scope);
      return row?.holder === holder ? 'claimed' : storedCallOf(row);
    }
    if (dialect !== 'mysql' && (await this.insert(claim, values, scope))) return 'claimed';
    return storedCallOf(await this.read(sql`id = ${claim.id} AND expires_at > ${this.now}`, scope));
  }

  /** Takes over an expired key too. PostgreSQL's INSERT cannot skip a wait, so an advisory lock is tried ahead of it. */
  private async insert({ id, waits }: KeyClaim, values: Sql, scope: Scope): Promise<boolean> {
    const tries = this.db.dialect === 'postgres' && !waits;
    const free = tries ? sql`pg_try_advisory_xact_lock(${parseInt(id.slice(0, 13), 16)})` : raw('TRUE');
    const statement = sql`
      INSERT INTO ${this.table} AS stored ${COLUMNS} SELECT ${values} WHERE ${free}
      ON CONFLICT (id) DO UPDATE
      SET holder = excluded.holder, fingerprint = excluded.fingerprint, outcome = NULL, expires_at = excluded.expires_at
      WHERE stored.expires_at <= ${this.now}`;
    return (await this.db.query(statement, scope)).rowCount > 0;
  }

  /**
   * Inserts the row, takes it over or just locks it, and answers false if another transaction has it.
   * No plain SELECT comes first, which would fix the method's snapshot ahead of its own locks.
   */
  private lockOnMysql({ id }: KeyClaim, values: Sql, scope: Scope): Promise<boolean> {
    const takeOver = (column: Sql): Sql => sql`${column} = IF(holder = VALUES(holder), VALUES(${column}), ${column})`;
    const statement = sql`
      INSERT INTO ${this.table} ${COLUMNS} VALUES (${values})
      ON DUPLICATE KEY UPDATE holder = IF(expires_at <= ${this.now}, VALUES(holder), holder),
        ${list(['fingerprint', 'outcome', 'expires_at'].map(raw).map(takeOver))}`;
    return this.noWait.write(id, statement, scope);
  }

  private async read(condition: Sql, scope: Scope): Promise<Row | undefined> {
    const statement = sql`SELECT holder, fingerprint, outcome FROM ${this.table} WHERE ${condition}`;
    return (await this.db.query<Row>(statement, scope)).rows[0];
  }

  /** At SERIALIZABLE, PostgreSQL counts the search of an UPDATE as a read, which would set unrelated keys in conflict. */
  async complete({ id, ttl }: KeyClaim, outcome: string, scope: Scope): Promise<void> {
    const expiry = sql`${this.now} + ${ttl}`;
    const statement =
      this.db.dialect === 'postgres'
        ? sql`INSERT INTO ${this.table} ${COLUMNS} VALUES (${id}, '', NULL, ${outcome}, ${expiry})
              ON CONFLICT (id) DO UPDATE SET outcome = excluded.outcome, expires_at = excluded.expires_at`
        : sql`UPDATE ${this.table} SET outcome = ${outcome}, expires_at = ${expiry} WHERE id = ${id}`;
    await this.db.query(statement, scope);
  }

  /** Skips the keys that a running call has taken over. The clock is read once, so that the index can be used. */
  purge(limit: number): Promise<number> {
    const { db, table } = this;
    const lock = raw(db.dialect === 'sqlite' ? '' : 'FOR UPDATE SKIP LOCKED');
    return db.transaction(async () => {
      const { rows } = await db.query<{ id: string }>(
        sql`SELECT id FROM ${table} WHERE expires_at <= (SELECT ${this.now}) ORDER BY expires_at LIMIT ${raw(limit)} ${lock}`,
      );
      if (rows.length > 0) await db.query(sql`DELETE FROM ${table} WHERE id IN (${list(rows.map(({ id }) => id))})`);
      return rows.length;
    });
  }
}

/** A row with no outcome is held by another call in this same transaction. */
function storedCallOf(row: Row | undefined): StoredCall | undefined {
  return row?.outcome ? { fingerprint: row.fingerprint, outcome: row.outcome } : undefined;
}
