import type { EventEmitter } from 'node:events';
import {
  TransactionSetupError,
  UnexpectedRollbackError,
  type AdapterConnection,
  type BeginOptions,
  type Damage,
  type PostedStatement,
  type SqlResult,
} from '@oncommit/core';
import { ignore } from '@oncommit/core/internal';
import { MARKER, SqlConnection, USES_SAVEPOINTS, type Lender, type Settings } from '../sql-connection.js';
import { requestCancel } from './cancel-request.js';
import type { Command } from './commands.js';
import { isPostgresRefusal, postgres, postgresDamageOf } from './dialect.js';
import type { PgClient, PgQueryConfig, PgResult } from './pg-client.js';
import { commandsFor } from './posted.js';
import { RepeatedStatements } from './repeated-statements.js';
import { sendQuery } from './send-query.js';
import { WireTap } from './wire-tap.js';

export interface PgConnectionOptions {
  /** `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  readonly fuseBegin?: boolean;
  /** `true` prepares repeated statements. All connections of an adapter must get the same options object. */
  readonly prepare?: boolean;
}

/** How pg turns down a statement without sending it. */
const NOT_SENT = /is not queryable$/;

/** A word that ends a transaction, at a place where a statement could start. */
const MAY_END = /(?:^|[;\r\n]|\*\/)[ \t\f]*(?:COMMIT|END|ABORT|ROLLBACK)\b/i;

/** A `pg` client. BEGIN, settings and savepoint commands are held back, and travel with the next statement. */
export class PgConnection extends SqlConnection {
  private readonly held: Command[] = [];
  /** Whether any of them was posted, so that COMMIT must carry them. */
  private posted = false;
  /** COMMIT has carried statements. If one fails, the server skips the COMMIT and still needs a ROLLBACK. */
  private commitCarried = false;
  /** Set from `begin` until the transaction's end is on its way. */
  private beginCommand: string | undefined;
  private readonly tap: WireTap | undefined;
  private readonly repeated: RepeatedStatements | undefined;
  /** For a client with no tap: what its results have shown, and whether it was given COMMIT. */
  private endedByStatement = false;
  private commitAsked = false;
  private readonly onError = (error: unknown): void => void (this.failure ??= error);

  constructor(
    readonly native: PgClient,
    lender: Lender,
    private readonly options: PgConnectionOptions = {},
  ) {
    super(postgres, lender);
    this.tap = WireTap.of(native);
    this.repeated = options.prepare && this.fuses ? RepeatedStatements.of(options) : undefined;
    // A pool does not listen to a client that it has lent, and an error with no listener ends the process.
    native.on?.('error', this.onError);
  }

  override get sessionId(): number | undefined {
    return this.native.processID ?? undefined;
  }

  override get transactionEnded(): boolean {
    if (this.beginCommand === undefined) return false;
    return this.tap ? this.tap.ended !== undefined : this.endedByStatement;
  }

  /** Stands in for the promise form of `client.query`. */
  send(query: string | PgQueryConfig, values?: readonly unknown[]): Promise<PgResult> {
    if (!this.tap) return this.sendUntapped(query, values);
    // A statement that fetches its rows in pages has no Sync for the commands to share.
    const paged = typeof query !== 'string' && query.rows;
    if (this.held.length > 0) {
      if (paged || !this.fuses) return this.flush().then(() => sendQuery(this.native, query, values));
      this.tap.sendAhead(this.held.splice(0));
    }
    if (this.repeated && !paged) this.tap.allowNames(this.repeated);
    return sendQuery(this.native, query, values);
  }

  async query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return toSqlResult(await this.send(sql, parameters));
  }

  override script<Row>(sql: string): Promise<Row[][]> | undefined {
    if (!this.tap || this.beginCommand !== undefined) return undefined;
    return this.closedOnFailure(sendQuery(this.native, sql, undefined)).then((results) =>
      [results].flat().flatMap(({ command, rows }) => (command === 'SELECT' ? [rows as Row[]] : [])),
    );
  }

  override async flush(): Promise<void> {
    while (this.held.length > 0) {
      const command = this.held.shift() as Command;
      await (typeof command === 'string'
        ? this.native.query(command)
        : this.native.query(command.text, command.values));
      if (command === this.beginCommand && this.tap && !this.tap.begun) throw unconfirmed('BEGIN');
    }
  }

  override begin(options: BeginOptions): undefined {
    this.tap?.reset();
    this.endedByStatement = this.commitAsked = this.commitCarried = false;
    [this.beginCommand] = postgres.beginStatements(options);
    this.hold(this.beginCommand as string);
  }

  override setLocal(settings: Settings): undefined {
    const command = this.setLocalCommand(settings);
    this.lender.log?.(command.text);
    this.held.push(command);
  }

  override savepoint(name: string): undefined {
    this.hold(`SAVEPOINT ${name}`);
  }

  override releaseSavepoint(name: string): undefined {
    this.hold(`RELEASE SAVEPOINT ${name}`);
  }

  override rollbackToSavepoint(name: string): Promise<void> {
    this.hold(`ROLLBACK TO SAVEPOINT ${name}`);
    // The rollback goes out now, to free the savepoint's locks.
    return this.flush().then(() => this.releaseSavepoint(name));
  }

  post(statement: PostedStatement, timeLeft?: number): boolean {
    const commands = this.tap && this.fuses ? commandsFor(statement, timeLeft) : undefined;
    if (!commands) return false;
    this.held.push(...commands);
    return (this.posted = true);
  }

  override commit(): Promise<void> {
    const carried = this.posted ? this.held.splice(0) : undefined;
    if (!this.end('COMMIT')) return Promise.resolve();
    this.commitAsked = true;
    this.commitCarried = carried !== undefined;
    if (carried) this.tap?.sendAhead(carried);
    if (carried && this.repeated) this.tap?.allowNames(this.repeated);
    this.tap?.expectCommit();
    return sendQuery(this.native, 'COMMIT').then((result) => this.assertCommitted(result));
  }

  async commitAfter(sql: string, parameters?: readonly unknown[]): Promise<void> {
    if (!this.post({ sql, parameters, failed: ignore })) await this.send(sql, parameters);
    return this.commit();
  }

  override async rollback(): Promise<void> {
    if (this.end('ROLLBACK') || this.commitCarried) await this.native.query('ROLLBACK');
  }

  damageOf(error: unknown): Damage {
    return this.failure === undefined ? postgresDamageOf(error) : 'connection';
  }

  isRefusal(error: unknown): boolean {
    return isPostgresRefusal(error);
  }

  commitUnsent(error: unknown): boolean {
    return !(this.tap?.commitWritten ?? (this.commitAsked && !NOT_SENT.test((error as Error)?.message)));
  }

  interrupt(): Promise<void> {
    return requestCancel(this.native);
  }

  /** An aborted transaction can answer no question. */
  override async blocks(other: AdapterConnection): Promise<boolean> {
    return !this.tap?.aborted && super.blocks(other);
  }

  /** PostgreSQL gives its reason to the cursor alone. The client then reports only what became of the socket. */
  override watchForLoss(lost: (error: unknown) => void): () => void {
    const unwatch = super.watchForLoss(lost);
    const wire = this.native.connection as Partial<EventEmitter> | undefined;
    const judge = (error: unknown): void => {
      if (postgresDamageOf(error) === 'connection') lost((this.failure ??= error));
    };
    wire?.on?.('errorMessage', judge);
    return () => {
      unwatch();
      wire?.removeListener?.('errorMessage', judge);
    };
  }

  override release(broken: boolean): void {
    this.tap?.cancel();
    // A broken client may still report the end of its socket.
    if (!broken) this.native.removeListener?.('error', this.onError);
    super.release(broken);
  }

  /** pg's pipeline mode writes statements while others are unanswered, so their answers could not be told apart. */
  private get fuses(): boolean {
    return this.options.fuseBegin !== false && !this.native.pipeline;
  }

  private hold(sql: string): void {
    this.lender.log?.(sql);
    this.held.push(sql);
  }

  private async sendUntapped(query: string | PgQueryConfig, values?: readonly unknown[]): Promise<PgResult> {
    await this.flush();
    const sql = typeof query === 'string' ? query : (query.text ?? '');
    const marked = this.beginCommand !== undefined && MAY_END.test(sql) && !USES_SAVEPOINTS.test(sql);
    const result = await (marked ? this.sendMarked(query, values) : this.native.query(query, values));
    // The tags catch a script that begins again, and a client that does not tell the status.
    const tags = [result].flat().map(({ command }) => command ?? '');
    this.endedByStatement ||=
      tags.some((tag) => /^(COMMIT|BEGIN|START)/.test(tag)) || this.native.getTransactionStatus?.() === 'I';
    return result;
  }

  /**
   * Like `runMarked`, for a script whose results do not tell: a failed one has none, and ROLLBACK AND CHAIN has the
   * tag of a return to a savepoint. After a failure, PostgreSQL takes no command but a rollback.
   */
  private async sendMarked(query: string | PgQueryConfig, values?: readonly unknown[]): Promise<PgResult> {
    await this.native.query(`SAVEPOINT ${MARKER}`);
    let findMarker = `ROLLBACK TO SAVEPOINT ${MARKER}`;
    try {
      const result = await this.native.query(query, values);
      findMarker = `RELEASE SAVEPOINT ${MARKER}`;
      return result;
    } finally {
      await this.native.query(findMarker).catch(() => (this.endedByStatement = true));
    }
  }

  /** Ending the transaction ends its savepoints too, so what is held back is dropped. False if BEGIN is among that. */
  private end(sql: 'COMMIT' | 'ROLLBACK'): boolean {
    const { beginCommand } = this;
    if (beginCommand !== undefined) this.lender.log?.(sql);
    const begun = beginCommand !== undefined && this.held[0] !== beginCommand;
    this.beginCommand = undefined;
    this.held.length = 0;
    this.posted = false;
    this.tap?.cancel();
    return begun;
  }

  /** An aborted transaction answers COMMIT with success, and only its tag tells. */
  private assertCommitted({ command }: PgResult): void {
    if (command === 'ROLLBACK') {
      throw new UnexpectedRollbackError(
        "PostgreSQL rolled the transaction back at COMMIT, since a statement sent on the driver's own connection " +
          'had failed. Let that error propagate, or run the statement NESTED.',
      );
    }
    if (!this.tap?.begun || this.tap.ended === 'committed') return;
    // The transaction may still be open, so the connection must not go back to the pool.
    this.failure ??= unconfirmed('COMMIT');
    throw this.failure;
  }
}

function unconfirmed(command: string): TransactionSetupError {
  return new TransactionSetupError(
    `PostgreSQL did not confirm ${command}, although the pg client reported success. Something wraps client.query ` +
      'and drops or changes statements: remove it, or let it pass transaction commands through.',
  );
}

/** A script gives one result for each of its statements; the last one counts. */
export function toSqlResult<Row>(result: PgResult | PgResult[]): SqlResult<Row> {
  const { rows, rowCount } = Array.isArray(result) ? (result.at(-1) as PgResult) : result;
  return { rows: rows as Row[], rowCount: rowCount ?? rows.length };
}
