import type { Damage, SqlResult } from '@oncommit/core';
import { SqlConnection, type Lender } from '../sql-connection.js';
import { mysql } from './dialect.js';
import { isFatal, openMysqlSideConnection, queryMysql, sendMysql, type MysqlClient } from './mysql-client.js';

const SERVER_STATUS_IN_TRANS = 1;
/** Server shutdown, error during commit, connection killed, and closed for inactivity. */
const NO_ANSWER = [1053, 1180, 1927, 4031];

/** How `mysql2` turns down a statement without sending it. The `mariadb` driver has a code for that. */
const NOT_SENT = /^Can't (add new command when connection is|write) in closed state/;

interface DriverError {
  readonly message?: string;
  readonly errno?: number;
  readonly code?: string;
  readonly sqlState?: string;
  readonly fatal?: boolean;
}

/** A `mysql2` connection. */
export class MysqlConnection extends SqlConnection {
  private readonly onError = (error: unknown): void => void (this.failure ??= error);

  constructor(
    readonly native: MysqlClient,
    lender: Lender,
  ) {
    super(mysql, lender);
    native.on('error', this.onError);
  }

  override get sessionId(): number {
    return this.native.threadId;
  }

  query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return queryMysql(this.native, sql, parameters);
  }

  /** A block answers with the rows of each SELECT, and then with its own status. */
  override script<Row>(sql: string): Promise<Row[][]> | undefined {
    if (this.expectsTransaction) return undefined;
    const sending = this.closedOnFailure(sendMysql<unknown>(this.native, sql));
    return sending.then((results) => [results].flat().filter((result): result is Row[] => Array.isArray(result)));
  }

  /** Nearly every command is one statement, whose result needs no shaping. */
  protected override command(...statements: string[]): Promise<void> {
    const [sql] = statements;
    if (sql === undefined || statements.length > 1) return super.command(...statements);
    this.lender.log?.(sql);
    return sendMysql(this.native, sql);
  }

  /** Older releases of `mysql2` keep no status. */
  protected override reportsTransaction(): boolean | undefined {
    const { serverStatus } = this.native;
    return serverStatus === undefined ? undefined : (serverStatus & SERVER_STATUS_IN_TRANS) !== 0;
  }

  /** Which errors roll back more than their statement depends on the server's settings, so the server is asked. */
  async damageOf(error: unknown): Promise<Damage> {
    const cause = driverErrorOf(error);
    // After the driver's own timeout the statement is still running, and may yet take effect.
    if (this.failure !== undefined || isFatal(cause) || cause.code === 'PROTOCOL_SEQUENCE_TIMEOUT') return 'connection';
    try {
      const { serverStatus } = await sendMysql<{ serverStatus: number }>(this.native, 'DO 0');
      if (serverStatus & SERVER_STATUS_IN_TRANS) return 'statement';
      this.expectsTransaction = false;
      return 'transaction';
    } catch {
      return 'connection';
    }
  }

  isRefusal(error: unknown): boolean {
    const { sqlState, errno = 0, fatal } = driverErrorOf(error);
    return sqlState !== undefined && !fatal && !NO_ANSWER.includes(errno);
  }

  commitUnsent(error: unknown): boolean {
    const { code, message = '' } = driverErrorOf(error);
    return code === 'ER_CMD_CONNECTION_CLOSED' || NOT_SENT.test(message);
  }

  async interrupt(): Promise<void> {
    const side = await openMysqlSideConnection(this.native);
    await side.query(`KILL QUERY ${Number(this.native.threadId)}`).finally(() => side.close());
  }

  override release(broken: boolean): void {
    // A broken connection may still report the end of its socket.
    if (broken) this.native.abandon?.();
    else this.native.removeListener('error', this.onError);
    super.release(broken);
  }
}

function driverErrorOf(error: unknown): DriverError {
  return (error as { driverError?: DriverError } | undefined)?.driverError ?? error ?? {};
}
