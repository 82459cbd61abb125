import type { EventEmitter } from 'node:events';
import {
  TransactionSetupError,
  type AdapterConnection,
  type BeginOptions,
  type Damage,
  type SqlResult,
} from '@oncommit/core';
import { causesOf, ignore } from '@oncommit/core/internal';
import type { Dialect } from './dialect.js';

/** How a borrowed connection reports to the ORM that lent it. */
export interface Lender {
  /** Hands the connection back. A `broken` one must be closed. */
  release(broken: boolean): void;
  /** Passes BEGIN, COMMIT and the savepoint commands to the ORM's logger. */
  log?(sql: string): void;
}

export type Settings = readonly (readonly [name: string, value: string])[];

/** A command of our own that has values. */
export interface BoundCommand {
  readonly text: string;
  readonly values: readonly string[];
}

export const MARKER = 'oncommit_marker';
/** The marker would take the statement's own savepoints with it, or be taken with them. */
export const USES_SAVEPOINTS = /\bSAVEPOINT\b|\bROLLBACK\s+(WORK\s+|TRANSACTION\s+)?TO\b/i;

/** Transactions and savepoints as plain SQL. A subclass says how its driver runs a statement and fails. */
export abstract class SqlConnection implements AdapterConnection {
  failure: unknown;
  /** From `begin` until the transaction ends in a way that core knows of. */
  protected expectsTransaction = false;
  private markerLost = false;

  constructor(
    readonly dialect: Dialect,
    protected readonly lender: Lender,
  ) {}

  get sessionId(): number | undefined {
    return undefined;
  }

  get transactionEnded(): boolean {
    return this.markerLost || (this.expectsTransaction && this.reportsTransaction() === false);
  }

  abstract query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>>;
  abstract damageOf(error: unknown): Damage | Promise<Damage>;
  abstract isRefusal(error: unknown): boolean;
  /**
   * Sends statements that begin and commit transactions of their own in one round trip, and gives the rows of each
   * SELECT. It sends nothing and returns undefined inside a transaction, or if the driver cannot do that.
   */
  script?<Row>(sql: string): Promise<Row[][]> | undefined;

  begin(options: BeginOptions): Promise<void> | undefined {
    this.expectsTransaction = true;
    this.markerLost = false;
    return this.command(...this.dialect.beginStatements(options));
  }

  setLocal(settings: Settings): Promise<void> | undefined {
    const { text, values } = this.setLocalCommand(settings);
    this.lender.log?.(text);
    return this.query(text, values).then(ignore);
  }

  commit(): Promise<void> {
    this.expectsTransaction = false;
    return this.command('COMMIT');
  }

  rollback(): Promise<void> {
    this.expectsTransaction = false;
    return this.command('ROLLBACK');
  }

  savepoint(name: string): Promise<void> | undefined {
    return this.command(`SAVEPOINT ${name}`);
  }

  releaseSavepoint(name: string): Promise<void> | undefined {
    return this.command(`RELEASE SAVEPOINT ${name}`);
  }

  rollbackToSavepoint(name: string): Promise<void> {
    return this.command(`ROLLBACK TO SAVEPOINT ${name}`, `RELEASE SAVEPOINT ${name}`);
  }

  /** Sends any command that was held back. Call it before the driver's own connection is used directly. */
  async flush(): Promise<void> {}

  async blocksOthers(): Promise<boolean> {
    const sql = this.dialect.blocksOthersSql;
    return sql !== undefined && (await this.query(sql)).rows.length > 0;
  }

  async blocks({ sessionId }: AdapterConnection): Promise<boolean> {
    const sql = sessionId === undefined ? undefined : this.dialect.blocksSql?.(Number(sessionId));
    return sql !== undefined && (await this.query(sql)).rows.length > 0;
  }

  /**
   * Runs a statement that could end the transaction and start another, such as a procedure or a script. A savepoint
   * marks the transaction beforehand: if the server no longer knows it afterwards, the transaction is another one.
   */
  async runMarked<T>(sql: string, statement: () => Promise<T>): Promise<T> {
    if (USES_SAVEPOINTS.test(sql)) return statement();
    await this.query(`SAVEPOINT ${MARKER}`);
    let result: T;
    try {
      result = await statement();
    } catch (error) {
      // After a deadlock the marker is gone too, but that is a plain rollback.
      if (!causesOf(error).some((cause) => this.dialect.isConflict(cause))) await this.checkMarker().catch(ignore);
      throw error;
    }
    await this.checkMarker();
    return result;
  }

  /**
   * Calls `lost` with the first error if the connection dies, until the returned function is called. A stream cannot be
   * relied on to say so: a `pg` cursor waits for the dead server to confirm its closing.
   */
  watchForLoss(lost: (error: unknown) => void): () => void {
    const { native } = this as { native?: Partial<EventEmitter> };
    const lose = (error: unknown): void => lost((this.failure ??= error));
    native?.on?.('error', lose);
    return () => void native?.removeListener?.('error', lose);
  }

  release(broken: boolean): void {
    this.lender.release(broken);
  }

  /** What the server last said of the transaction, where the driver tells. */
  protected reportsTransaction(): boolean | undefined {
    return undefined;
  }

  /** A script that stops halfway may leave its transaction open, so the connection must not go back to the pool. */
  protected closedOnFailure<T>(script: Promise<T>): Promise<T> {
    return script.catch((error: unknown) => {
      this.failure ??= error;
      throw error;
    });
  }

  protected setLocalCommand(settings: Settings): BoundCommand {
    const text = this.dialect.setLocalSql?.(settings.length);
    if (text === undefined) throw new TransactionSetupError(`${this.dialect.name} has no settings for a transaction.`);
    return { text, values: settings.flat() };
  }

  private async checkMarker(): Promise<void> {
    try {
      await this.query(`RELEASE SAVEPOINT ${MARKER}`);
    } catch (error) {
      // With no answer, the statement may have committed as well.
      this.markerLost = true;
      if (!this.isRefusal(error)) throw error;
    }
  }

  protected async command(...statements: string[]): Promise<void> {
    for (const sql of statements) {
      this.lender.log?.(sql);
      await this.query(sql);
    }
  }
}
