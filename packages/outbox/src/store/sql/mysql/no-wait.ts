import type { SqlExecutor } from '@oncommit/core';
import { causesOf, type Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';

const LOCK_WAIT_TIMEOUT = 1205;

/** Writes a row unless another transaction has it. Queueing would not do: InnoDB's waiters deadlock if that one rolls back. */
export class NoWait {
  private isMariadb: boolean | undefined;

  constructor(private readonly db: SqlDatabase) {}

  /** False if the row, which `id` stands for, is locked. */
  async write(id: string, statement: Sql, scope: Scope): Promise<boolean> {
    const { db } = this;
    this.isMariadb ??= /mariadb/i.test((await this.one<{ v: string }>(sql`SELECT VERSION() AS v`, scope)).v);
    try {
      if (!this.isMariadb)
        return await scope.onConnection((connection) => this.asOnlyWaiter(id, statement, connection));
      await db.query(sql`SET STATEMENT innodb_lock_wait_timeout = 0 FOR ${statement}`, scope);
      return true;
    } catch (error) {
      if (causesOf(error).some(isLockTimeout)) return false;
      throw error;
    }
  }

  /** MySQL's shortest wait is a second. A named lock lets one caller wait that long, and turns the others away. */
  private async asOnlyWaiter(id: string, statement: Sql, on: SqlExecutor): Promise<boolean> {
    const { db } = this;
    const name = db.namedLock(id);
    const asking = sql`SELECT GET_LOCK(${name}, 0) AS free, @@innodb_lock_wait_timeout + 0 AS usual`;
    const { free, usual } = await this.one<{ free: unknown; usual: unknown }>(asking, on);
    if (Number(free) !== 1) return false;
    try {
      await db.query(sql`SET innodb_lock_wait_timeout = 1`, on);
      await db.query(statement, on);
      return true;
    } finally {
      await db.query(sql`SET innodb_lock_wait_timeout = ${raw(Number(usual))}, @oncommit = RELEASE_LOCK(${name})`, on);
    }
  }

  private async one<Row>(statement: Sql, on: SqlExecutor): Promise<Row> {
    return (await this.db.query<Row>(statement, on)).rows[0] as Row;
  }
}

/** Prisma keeps only the server's message. */
function isLockTimeout({ errno, message }: { errno?: number; message?: string }): boolean {
  return errno === LOCK_WAIT_TIMEOUT || String(message).includes('Lock wait timeout exceeded');
}
