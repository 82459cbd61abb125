import {
  IllegalTransactionStateError,
  PoolExhaustedError,
  TransactionContext,
  type BeginOptions,
  type Damage,
  type SqlResult,
} from '@oncommit/core';
import { SqlConnection, type Dialect } from '@oncommit/sql';
import type { Operation, PrismaConnection } from '../orm/prisma-connection.js';
import { NO_LIMIT, toPrismaIsolation, type InternalClient, type PrismaTransaction } from '../orm/prisma-internals.js';
import {
  endedMysqlTransaction,
  errnoOf,
  isPoolTimeout,
  isRefusedCommit,
  isUnpreparable,
  isUnsentCommit,
  withDriverError,
} from './engine-errors.js';
import { OUTSIDE, runRaw } from './raw-sql.js';

/** Transactions queue in core, so Prisma's pool is short of a connection only while plain queries hold them all. */
const MAX_WAIT = 30_000;

/** It is the same for as long as a PostgreSQL transaction lasts, and for no other on its session. */
const STARTED_AT = 'extract(epoch FROM transaction_timestamp())::text AS started';
/** PostgreSQL lets no single statement end a transaction unseen, but a script can. */
const MAY_BE_SCRIPT = /;\s*\S/;
const TRANSACTION_ABORTED = '25P02';

const BACKEND = {
  postgres: {
    identify: `SELECT pg_backend_pid() AS id, ${STARTED_AT}`,
    stop: (id: number) => `SELECT pg_cancel_backend(${id})`,
  },
  mysql: { identify: 'SELECT CONNECTION_ID() AS id', stop: (id: number) => `KILL QUERY ${id}` },
  sqlite: undefined,
};

const ignore = (): undefined => undefined;

/** An interactive transaction of Prisma's with no time limit. Before `begin`, it stands for any connection of the pool. */
export class EngineConnection extends SqlConnection implements PrismaConnection {
  private transaction: PrismaTransaction | undefined;
  /** The server's id of the session. */
  private backend: number | undefined;
  /** On PostgreSQL, when the transaction began. */
  private started: string | undefined;
  private endedByScript = false;
  private begun = false;
  private released = false;
  private queryOnly = false;
  /** The latest failure of a write that may have been cut off halfway. */
  private halfDone: unknown;

  constructor(
    private readonly client: InternalClient,
    dialect: Dialect,
  ) {
    super(dialect, { release: ignore });
  }

  override get sessionId(): number | undefined {
    return this.backend;
  }

  override get transactionEnded(): boolean {
    return this.endedByScript || super.transactionEnded;
  }

  query<Row>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return runRaw(this.client, this.transaction ?? OUTSIDE, sql, parameters);
  }

  /** Only a transaction stays on a known session, so an operation outside one gets its own: else it could not be stopped. */
  async perform<T>(operation: Operation<T>, mayHaveWritten?: (error: unknown) => boolean): Promise<T> {
    if (this.begun || this.dialect.name === 'sqlite') {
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

  /** The engine does not pass on the server's status, so PostgreSQL is asked after what may be a script. */
  async performRaw<T>(operation: Operation<T>, sql: string): Promise<T> {
    if (this.started === undefined || !MAY_BE_SCRIPT.test(sql)) return this.perform(operation);
    try {
      return await this.perform(operation);
    } finally {
      this.endedByScript = !(await this.isSameTransaction());
    }
  }

  /** MySQL cannot prepare the marker, and a statement cannot be checked without one. */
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
      if (sent || !isUnpreparable(error)) throw error;
      return statement();
    }
  }

  override async begin(options: BeginOptions): Promise<void> {
    const { name } = this.dialect;
    const isolationLevel = name === 'sqlite' ? undefined : toPrismaIsolation(options.isolation);
    const limits = { isolationLevel, maxWait: MAX_WAIT, timeout: NO_LIMIT };
    // The guard refuses a start from inside a transaction, and a new socket would keep the transaction's context.
    const starting = TransactionContext.detach(() => this.client._engine.transaction('start', {}, limits));
    this.transaction = { kind: 'itx', ...(await starting.catch(explain)) };
    this.begun = true;
    if (this.released) return this.rollback();
    if (options.readOnly) await this.refuseWrites(options);
    const identify = BACKEND[name]?.identify;
    if (!identify) return;
    const [row] = (await this.query<{ id: unknown; started?: string }>(identify)).rows;
    this.backend = Number(row?.id);
    this.started = row?.started;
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
    const damage = await this.databaseDamageOf(error);
    return damage === 'statement' && error === this.halfDone ? 'scope' : damage;
  }

  /** Prisma's errors do not tell whether they came from the database, so the database is asked. */
  private async databaseDamageOf(error: unknown): Promise<Damage> {
    const succeeds = (sql: string): Promise<boolean> => this.query(sql).then(Boolean, () => false);
    switch (this.dialect.name) {
      case 'postgres':
        return (await succeeds('SELECT 1')) ? 'statement' : 'scope';
      case 'mysql':
        return this.query<{ ends: unknown }>('SELECT @@innodb_rollback_on_timeout + 0 AS ends').then(
          ({ rows }) => {
            const ended = endedMysqlTransaction(error);
            return (ended === 'if configured' ? Number(rows[0]?.ends) : ended) ? 'transaction' : 'statement';
          },
          () => 'connection',
        );
      case 'sqlite':
        return (await succeeds('BEGIN')) ? 'transaction' : 'statement';
    }
  }

  isRefusal(error: unknown): boolean {
    return this.dialect.name === 'sqlite' || isRefusedCommit(error);
  }

  commitUnsent(error: unknown): boolean {
    return isUnsentCommit(error);
  }

  async interrupt(): Promise<void> {
    const stop = BACKEND[this.dialect.name]?.stop;
    if (stop && this.backend !== undefined) await runRaw(this.client, OUTSIDE, stop(this.backend));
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

  private async isSameTransaction(): Promise<boolean> {
    try {
      return (await this.query<{ started: string }>(`SELECT ${STARTED_AT}`)).rows[0]?.started === this.started;
    } catch (error) {
      // With no answer at all, the script may have committed.
      return errnoOf(error) === TRANSACTION_ABORTED;
    }
  }

  private refuseWrites(options: BeginOptions): Promise<void> {
    switch (this.dialect.name) {
      case 'postgres':
        return this.command('SET TRANSACTION READ ONLY');
      // MySQL cannot change a transaction that has started, so Prisma's empty one makes way for another.
      case 'mysql':
        return this.command('COMMIT', ...this.dialect.beginStatements(options));
      case 'sqlite':
        this.queryOnly = true;
        return this.command('PRAGMA query_only = ON');
    }
  }

  private async end(action: 'commit' | 'rollback'): Promise<void> {
    const { transaction } = this;
    if (!transaction || !this.begun) return;
    this.begun = false;
    this.backend = this.started = undefined;
    if (this.queryOnly) await this.command('PRAGMA query_only = OFF');
    try {
      await this.client._engine.transaction(action, {}, transaction);
    } catch (error) {
      // SQLite keeps the transaction open after a COMMIT that it refuses, and Prisma forgets about it.
      if (this.dialect.name === 'sqlite') await runRaw(this.client, OUTSIDE, 'ROLLBACK').catch(ignore);
      throw error;
    } finally {
      this.transaction = undefined;
    }
  }
}

function explain(cause: unknown): never {
  if (!isPoolTimeout(cause)) throw cause;
  throw new PoolExhaustedError(
    "A transaction got no connection from Prisma's pool. Raise the pool size, and give it to " +
      'PrismaTransactionAdapter as poolSize.',
    { cause },
  );
}
