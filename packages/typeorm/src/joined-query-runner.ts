import type { Readable } from 'node:stream';
import {
  IllegalTransactionStateError,
  TransactionContext,
  TransactionSetupError,
  type Gate,
  type IsolationLevel,
  type ManualTransaction,
} from '@oncommit/core';
import type { SqlAdapter } from '@oncommit/sql';
import { bindToCaller, untilRead } from '@oncommit/sql/kit';
import type { DataSource, EntityManager } from 'typeorm';
import { driverConnectionOf, type Connection } from './driver-bridge.js';
import { joinRunnerManager } from './entity-manager.js';
import { ownDataOn, setOwnDataOn } from './save-data.js';
import {
  checkQueryRunner,
  type Callback,
  type DriverQueryRunner,
  type DriverQueryRunnerClass,
} from './typeorm-internals.js';
import type { JoinedQueryRunnerClass, TypeOrmSession } from './typeorm-session.js';

const DONE = Promise.resolve();
const ASYNC_DISPOSE: unique symbol = (Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')) as never;

/** Extends the driver's own query runner, so logging, subscribers, errors and the schema methods stay TypeORM's. */
export function defineJoinedQueryRunner(
  adapter: SqlAdapter<unknown, Connection>,
  dataSource: DataSource,
): JoinedQueryRunnerClass {
  const model = TransactionContext.detach(() => dataSource.driver.createQueryRunner('master')) as DriverQueryRunner;
  checkQueryRunner(model);
  const Base = model.constructor as DriverQueryRunnerClass;

  // The base constructor assigns these before the fields below exist, so they are accessors over `own`.
  class Runner extends Base {
    declare private ownBroadcaster: unknown;
    declare private ownData: object;
    declare private ownManager: EntityManager | undefined;
    /** SQLite's prepared statements belong to the connection. */
    override readonly stmtCache = model.stmtCache;
    latest: Promise<unknown> | undefined;
    /** What `startTransaction` has opened, innermost last. */
    private started: ManualTransaction<Connection>[] | undefined;
    private released = false;
    /** The connection of the statement that has the turn, until the base class has asked for it. */
    private lent: Connection | undefined;

    constructor(
      private readonly ownGate: Gate<Connection>,
      private readonly handleOf?: TypeOrmSession,
    ) {
      super(dataSource.driver, 'master');
      if (!handleOf) this.session?.opened(this as never);
    }

    get gate(): Gate<Connection> {
      return this.started?.at(-1)?.gate ?? this.ownGate;
    }

    /** Subscribers see one runner, with one `data`, from BEGIN to COMMIT. */
    private get shown(): Runner {
      return (this.ownGate && (this.session?.handle as unknown as Runner)) ?? this;
    }

    private get session(): TypeOrmSession | undefined {
      return this.handleOf ?? (this.gate.session as TypeOrmSession | undefined);
    }

    get broadcaster(): unknown {
      return dataSource.subscribers.length > 0 ? this.shown.ownBroadcaster : this.ownBroadcaster;
    }
    set broadcaster(broadcaster: unknown) {
      this.ownBroadcaster = broadcaster;
    }

    get data(): object {
      const { shown } = this;
      return ownDataOn(shown) ?? shown.ownData;
    }
    set data(data: object) {
      const { shown } = this;
      if (!this.ownGate || !setOwnDataOn(shown, data)) shown.ownData = data;
    }

    get manager(): EntityManager {
      return this.ownManager ?? joinRunnerManager(dataSource.createEntityManager(this as never), this as never);
    }
    set manager(manager: EntityManager) {
      this.ownManager = manager;
    }

    get isReleased(): boolean {
      return !this.lent && (this.released || this.ownGate.closed);
    }
    set isReleased(_: boolean) {}

    /** Code that ends its own transaction and then checks this must not go on to end the caller's. */
    get isTransactionActive(): boolean {
      if (this.handleOf) return this.gate.transactional && !this.gate.closed;
      return this.started ? this.started.length > 0 : this.ownGate.transactional;
    }
    set isTransactionActive(_: boolean) {}

    override query(sql: string, parameters?: unknown, structured?: boolean): Promise<unknown> {
      const run = (connection: Connection): Promise<unknown> =>
        this.lend(connection, () => super.query(sql, parameters, structured));
      const options = dataSource.subscribers.some(watchesQueries) ? { reentrant: true } : undefined;
      return (this.latest = adapter.send(this.gate, sql, run, options));
    }

    override stream(sql: string, parameters?: unknown[], onEnd?: Callback, onError?: Callback): Promise<Readable> {
      return new Promise((resolve, reject) => {
        const read = async (connection: Connection): Promise<void> => {
          await connection.flush();
          const stream = await this.lend(connection, () => super.stream(sql, parameters, onEnd, onError));
          resolve(bindToCaller(stream));
          await untilRead(stream, connection);
        };
        adapter.send(this.gate, sql, read, { streaming: true }).catch(reject);
      });
    }

    override connect(): Promise<unknown> {
      const { lent } = this;
      if (lent) {
        this.lent = undefined;
        return Promise.resolve(driverConnectionOf(lent));
      }
      if (adapter.dialect === 'sqlite') return super.connect();
      return this.gate.execute((connection) => connection.flush().then(() => connection.native));
    }

    async startTransaction(isolation?: IsolationLevel): Promise<void> {
      const { data, gate } = this;
      const transaction = await gate.begin({ isolation });
      (this.started ??= []).push(transaction);
      this.data = data;
      await this.session?.start();
    }

    /** After a failed commit, TypeORM and its users call `rollbackTransaction`, which must find the transaction. */
    async commitTransaction(): Promise<void> {
      await this.innermost('commitTransaction').commit();
      this.started?.pop();
    }

    async rollbackTransaction(): Promise<void> {
      await this.innermost('rollbackTransaction').rollback();
      this.started?.pop();
    }

    release(): Promise<void> {
      if (this.handleOf) return DONE;
      if (this.started?.length) return this.rollbackTransaction().then(() => this.release());
      this.released = true;
      this.session?.released(this as never);
      this.ownGate.release();
      return DONE;
    }

    async [ASYNC_DISPOSE](): Promise<void> {
      try {
        while (this.started?.length) await this.commitTransaction();
      } finally {
        await this.release();
      }
    }

    /** Runs one of the base class's statements on `connection`. */
    private lend<T>(connection: Connection, call: () => Promise<T>): Promise<T> {
      this.lent = connection;
      const running = call();
      // Every supported TypeORM has asked by now, except on SQLite, where it needs nothing but the one connection.
      if (adapter.dialect === 'sqlite') this.lent = undefined;
      return this.lent ? this.lendLater(running) : running;
    }

    /** A late request must still get the connection, or it would wait for ever for its own statement's turn. */
    private async lendLater<T>(running: Promise<T>): Promise<T> {
      try {
        const result = await running;
        if (!this.lent) return result;
        throw new TransactionSetupError(
          "TypeORM ran a statement without asking its query runner's connect(), so it may have run outside the " +
            'transaction. Use a version of TypeORM that the adapter supports.',
        );
      } finally {
        this.lent = undefined;
      }
    }

    private innermost(method: string): ManualTransaction<Connection> {
      const transaction = this.started?.at(-1);
      if (transaction) return transaction;
      throw new IllegalTransactionStateError(
        `${method}() was called on a query runner that has started no transaction of its own. A @Transactional ` +
          'method commits by returning, and rolls back by throwing or with setRollbackOnly().',
      );
    }
  }
  return Runner as unknown as JoinedQueryRunnerClass;
}

function watchesQueries(subscriber: { beforeQuery?: unknown; afterQuery?: unknown }): boolean {
  return subscriber.beforeQuery !== undefined || subscriber.afterQuery !== undefined;
}
