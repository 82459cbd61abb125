import { IllegalTransactionStateError, type BeginOptions, type Damage, type SqlResult } from '@oncommit/core';
import { SqlConnection, type Dialect } from '@oncommit/sql';
import type { Operation, PrismaConnection } from '../orm/prisma-connection.js';
import { toPrismaIsolation, type InternalClient, type PrismaTransaction } from '../orm/prisma-internals.js';
import {
  isConflictOn,
  isRefusedCommit,
  isUnpreparable,
  isUnsentCommit,
  withDriverError,
} from '../orm/prisma-errors.js';
import type { EndCheck, EngineDialect, Query } from './dialects/engine-dialect.js';
import { ENGINE_DIALECTS } from './dialects/index.js';
import type { InteractiveTransactions } from './interactive-transactions.js';
import { OUTSIDE, runRaw } from './raw-sql.js';

const ignore = (): undefined => undefined;

/** An interactive transaction of Prisma's with no time limit. Before `begin`, it stands for any connection of the pool. */
export class EngineConnection extends SqlConnection implements PrismaConnection {
  readonly leavesWithTransaction = true;
  private transaction: PrismaTransaction | undefined;
  /** The server's id of the session. */
  private session: number | undefined;
  private endedByStatement = false;
  private begun = false;
  private released = false;
  private readOnly = false;
  /** The latest failure of a write that may have been cut off halfway. */
  private halfDone: unknown;
  private readonly server: EngineDialect;
  private readonly rowsOf: Query = async <Row>(sql: string) => (await this.query<Row>(sql)).rows as Row[];

  constructor(
    private readonly client: InternalClient,
    dialect: Dialect,
    private readonly transactions: InteractiveTransactions,
  ) {
    super(dialect, { release: ignore });
    this.server = ENGINE_DIALECTS[dialect.name];
  }

  override get sessionId(): number | undefined {
    return this.session;
  }

  override get transactionEnded(): boolean {
    return this.endedByStatement || super.transactionEnded;
  }

  query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return runRaw(this.client, this.transaction ?? OUTSIDE, sql, parameters);
  }

  /** An operation outside a transaction gets one of its own, since it can be stopped only on a known session. */
  async perform<T>(operation: Operation<T>, mayHaveWritten?: (error: unknown) => boolean): Promise<T> {
    if (this.begun || !this.server.sessions) {
      return operation(this.transaction).catch((error) => {
        if (mayHaveWritten?.(error)) this.halfDone = error;
        throw error;
      });
    }
    try {
      await this.begin({});
      const result = await operation(this.transaction);
      await this.commit();
      return result;
    } finally {
      await this.rollback().catch(ignore);
    }
  }

  async performRaw<T>(operation: Operation<T>, sql: string): Promise<T> {
    const preparing = this.begun ? this.server.checkForEnd?.(this.rowsOf, sql) : undefined;
    if (!preparing) return this.perform(operation);
    const isSameTransaction = await preparing;
    try {
      // The check may repair a transaction that a failed script has aborted, and its scope must fail all the same.
      return await this.perform(operation, () => true);
    } finally {
      await this.noteEnd(isSameTransaction);
    }
  }

  override async runMarked<T>(sql: string, statement: () => Promise<T>): Promise<T> {
    let sent = false;
    const send = async (): Promise<T> => {
      sent = true;
      try {
        return await statement();
      } catch (error) {
        throw withDriverError(error);
      }
    };
    try {
      return await super.runMarked(sql, send);
    } catch (error) {
      if (sent || !isUnpreparable(error) || !this.server.checkWithoutMarker) throw error;
    }
    const isSameTransaction = await this.server.checkWithoutMarker(this.rowsOf);
    try {
      const result = await send();
      await this.noteEnd(isSameTransaction);
      return result;
    } catch (error) {
      // A deadlock ends the transaction too, but that is a plain rollback.
      if (!isConflictOn(this.dialect, error)) await this.noteEnd(isSameTransaction);
      throw error;
    }
  }

  override async begin(options: BeginOptions): Promise<void> {
    const { sessions } = this.server;
    // SQLite has one level only, and Prisma refuses the names of the others.
    this.transaction = await this.transactions.start(sessions && toPrismaIsolation(options.isolation));
    this.begun = true;
    if (this.released) return this.rollback();
    this.readOnly = options.readOnly === true;
    if (this.readOnly) await this.command(...this.server.readOnlyStatements(options));
    if (sessions) this.session = Number((await this.rowsOf<{ id: unknown }>(sessions.identify))[0]?.id);
  }

  override commit(): Promise<void> {
    return this.end('commit');
  }

  override rollback(): Promise<void> {
    return this.end('rollback');
  }

  /** Outside a transaction a write is all or nothing, so half of one must not be committed here either. */
  async damageOf(error: unknown): Promise<Damage> {
    if (!this.begun) return 'statement';
    const damage = await this.server.damageOf(this.rowsOf, error);
    return damage === 'statement' && error === this.halfDone ? 'scope' : damage;
  }

  /** With no network there is no answer to lose. */
  isRefusal(error: unknown): boolean {
    return !this.server.sessions || isRefusedCommit(error);
  }

  commitUnsent(error: unknown): boolean {
    return isUnsentCommit(error);
  }

  async interrupt(): Promise<void> {
    const stop = this.server.sessions?.stop;
    if (stop && this.session !== undefined) await runRaw(this.client, OUTSIDE, stop(this.session));
  }

  override release(): void {
    this.released = true;
    this.rollback().catch(ignore);
  }

  protected override command(...statements: string[]): Promise<void> {
    return super.command(...statements).catch((cause) => {
      if (!isUnpreparable(cause)) throw cause;
      throw new IllegalTransactionStateError(
        "NESTED and readOnly need statements that MySQL cannot prepare, and Prisma's engine prepares them all. " +
          'Give the client @prisma/adapter-mariadb, which works with MySQL too.',
        { cause },
      );
    });
  }

  /** With no answer at all, the statement may have committed. */
  private async noteEnd(isSameTransaction: EndCheck): Promise<void> {
    if (!(await isSameTransaction().catch(() => false))) this.endedByStatement = true;
  }

  private async end(action: 'commit' | 'rollback'): Promise<void> {
    const { transaction } = this;
    if (!transaction || !this.begun) return;
    this.begun = false;
    this.session = undefined;
    const { readWriteStatement, afterRefusedCommit } = this.server;
    if (this.readOnly && readWriteStatement) await this.command(readWriteStatement);
    try {
      await this.transactions.end(action, transaction);
    } catch (error) {
      if (afterRefusedCommit) await runRaw(this.client, OUTSIDE, afterRefusedCommit).catch(ignore);
      throw error;
    } finally {
      this.transaction = undefined;
    }
  }
}
