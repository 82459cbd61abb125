import type { AdapterConnection, PostedStatement, SqlResult } from '../adapter/adapter-connection.js';
import type { CommitSql, Explain } from './commit-writers.js';

type Send = <T>(statement: (connection: AdapterConnection) => Promise<T>) => Promise<T>;

/** The statements of a transaction's commit writers, sent in as few round trips as the connection allows. */
export class LastStatements implements CommitSql {
  /** The posted statement that has failed, if any has. */
  private failure: { readonly error: unknown; readonly explain: Explain | undefined } | undefined;
  private readonly waiting: PostedStatement[] = [];
  /** For a connection that can send only one statement with COMMIT. */
  private last: PostedStatement | undefined;

  constructor(private readonly send: Send) {}

  post(sql: string, parameters?: readonly unknown[], explain?: Explain): void {
    const failed = (error: unknown): void => void (this.failure ??= { error, explain });
    this.waiting.push({ sql, parameters, failed });
  }

  async query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    await this.handOver((connection, statement) => connection.post?.(statement) === true);
    return this.sendExplained((connection) => connection.query<Row>(sql, parameters));
  }

  /** Sends the posted statements that cannot travel with COMMIT, and leaves the others to `commit`. */
  async prepareCommit(deadline: number | undefined): Promise<void> {
    // A writer may have caught the error of another's statement.
    if (this.failure) throw this.explained(this.failure.error);
    await this.handOver((connection, statement) => {
      if (connection.post) return connection.post(statement, deadline && deadline - performance.now());
      // Nothing could stop this one at a deadline.
      if (!connection.commitAfter || deadline !== undefined || this.waiting.length > 0) return false;
      this.last = statement;
      return true;
    });
  }

  commit(connection: AdapterConnection): Promise<void> {
    const { last } = this;
    return ((last && connection.commitAfter?.(last.sql, last.parameters)) ?? connection.commit()).catch((error) => {
      last?.failed(error);
      throw this.firstError(error);
    });
  }

  /** Whether `error` is that of a posted statement. */
  failedWith(error: unknown): boolean {
    return this.failure !== undefined && this.failure.error === error;
  }

  explained(error: unknown): unknown {
    return (this.failedWith(error) ? this.failure?.explain?.(error) : undefined) ?? error;
  }

  /** After a posted statement has failed, any other error only follows from that. */
  private firstError(error: unknown): unknown {
    return this.failure ? this.failure.error : error;
  }

  private async sendExplained<T>(statement: (connection: AdapterConnection) => Promise<T>): Promise<T> {
    try {
      return await this.send((on) => statement(on).catch((error) => Promise.reject(this.firstError(error))));
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** Each statement that is not held back takes a round trip of its own. */
  private async handOver(
    holdBack: (connection: AdapterConnection, statement: PostedStatement) => boolean,
  ): Promise<void> {
    while (this.waiting.length > 0) {
      await this.sendExplained(async (connection) => {
        for (let statement; (statement = this.waiting.shift());) {
          if (!holdBack(connection, statement)) return sendAlone(connection, statement);
        }
      });
    }
  }
}

async function sendAlone(connection: AdapterConnection, { sql, parameters, failed }: PostedStatement): Promise<void> {
  try {
    await connection.query(sql, parameters);
  } catch (error) {
    failed(error);
    throw error;
  }
}
