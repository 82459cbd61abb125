import { randomUUID } from 'node:crypto';
import {
  TransactionContext,
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type IsolationLevel,
  type SideConnection,
} from '@oncommit/core';
import { overrideMethod, SqlAdapter } from '@oncommit/sql';
import {
  beginOptionsOf,
  checkOptions,
  drivers,
  guardPool,
  isBinding,
  undoAll,
  type Driver,
  type DriverConnection,
  type Probe,
} from '@oncommit/sql/kit';
import type { Sequelize } from 'sequelize';
import { joinFindOrCreate } from './find-or-create.js';
import { defineGatedQuery } from './gated-query.js';
import {
  checkSequelize,
  type ConnectionRequest,
  type Namespace,
  type Options,
  type SequelizeInternals,
  type Work,
} from './sequelize-internals.js';
import {
  GatedConnection,
  joinedTransactionOf,
  SequelizeSession,
  type JoinedTransaction,
  type JoinedTransactionClass,
} from './sequelize-session.js';

export interface SequelizeAdapterOptions {
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

const DRIVERS: Record<string, Driver | undefined> = {
  postgres: drivers.pg,
  mysql: drivers.mysql2,
  mariadb: drivers.mariadb,
  sqlite: drivers.sqlite3,
};

const remedy =
  'Use a version of Sequelize that the adapter supports. To work outside the transaction, pass `transaction: null` ' +
  'or use NOT_SUPPORTED.';

/** Makes a Sequelize instance and all its models join the current transaction. */
export class SequelizeTransactionAdapter<Client extends Sequelize = Sequelize> extends SqlAdapter<
  Client,
  DriverConnection
> {
  readonly client: Client;
  private readonly sequelize: SequelizeInternals;
  private readonly driver: Driver;
  private readonly Handle: JoinedTransactionClass;

  constructor(
    sequelize: Client,
    private readonly options: SequelizeAdapterOptions = {},
  ) {
    checkOptions('SequelizeTransactionAdapter', options, 'fuseBegin', 'prepare');
    if (typeof sequelize?.getDialect !== 'function') {
      throw new TransactionSetupError(
        'SequelizeTransactionAdapter needs a Sequelize instance. Is it in the `inject` list?',
      );
    }
    const driver = DRIVERS[sequelize.getDialect()];
    if (!driver) {
      throw new TransactionSetupError(
        `SequelizeTransactionAdapter cannot keep its guarantees on '${sequelize.getDialect()}'. ` +
          `Use ${Object.keys(DRIVERS).join(', ')}.`,
      );
    }
    checkSequelize(sequelize, driver !== drivers.sqlite3);
    super(driver.dialect);
    this.client = sequelize;
    this.sequelize = sequelize as unknown as SequelizeInternals;
    this.driver = driver;
    this.Handle = joinedTransactionOf(sequelize, this.sequelize.constructor.Transaction);
  }

  get poolSize(): number {
    return this.sharedConnection ? 1 : this.sequelize.connectionManager.config.pool.max;
  }

  override get hasReplicas(): boolean {
    return !this.sharedConnection && Boolean(this.sequelize.connectionManager.config.replication);
  }

  get preferredIsolation(): IsolationLevel | undefined {
    return beginOptionsOf(this.sequelize.options).isolation;
  }

  get timeZone(): string | undefined {
    return this.dialect === 'mysql' ? this.sequelize.options.timezone : undefined;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    const { asSideConnection } = this.driver;
    if (!asSideConnection) return undefined;
    return async () => {
      const manager = this.sequelize.connectionManager;
      const { replication } = manager.config;
      const native = await manager._connect(replication ? replication.write : manager.config);
      // When a connection fails, Sequelize looks for its pool by this.
      return asSideConnection(Object.assign(native, { queryType: 'write' }));
    };
  }

  async connect({ replica }: { replica: boolean }): Promise<DriverConnection> {
    const { sequelize, driver } = this;
    const manager = sequelize.connectionManager;
    const native: { uuid?: string } = await TransactionContext.detach(() =>
      manager.getConnection(replica ? { type: 'SELECT' } : {}),
    );
    // Sequelize's log tells transactions apart by this id.
    const log = (sql: string): void => sequelize.log(`Executing (${(native.uuid ??= randomUUID())}): ${sql}`);
    const release = (broken: boolean): void => {
      native.uuid = undefined;
      if (!broken || !driver.close) return manager.releaseConnection(native);
      driver.close(native);
      manager.destroyConnection(native).catch(() => undefined);
    };
    return driver.borrow(native, { log, release }, this.options);
  }

  openSession(gate: Gate<DriverConnection>): AdapterSession<DriverConnection> {
    return new SequelizeSession(gate, this.Handle);
  }

  sqliteDate(date: Date): string {
    return date.toISOString().replace('T', ' ').replace('Z', ' +00:00');
  }

  protected override install(): () => void {
    const { sequelize } = this;
    const { connectionManager: manager, dialect, constructor } = sequelize;
    const GatedQuery = defineGatedQuery(this, dialect.Query);
    const namespace = this.namespace(() => constructor._cls);
    const get = (type: object, key: string | symbol): unknown => (key === '_cls' ? namespace : Reflect.get(type, key));
    return undoAll(
      overrideMethod(dialect, 'Query', () => GatedQuery),
      overrideMethod(sequelize, 'constructor', () => new Proxy(constructor, { get }) as typeof constructor),
      this.sharedConnection
        ? guardPool(this, manager, 'getConnection', { remedy })
        : guardPool(this, manager.pool, 'acquire', { remedy }),
      overrideMethod(manager, 'getConnection', (original) => (request) => {
        const gated = request && 'logging' in request ? this.connectionFor(request) : undefined;
        if (gated) return Promise.resolve(gated);
        return request?.transaction === null ? TransactionContext.detach(() => original(request)) : original(request);
      }),
      overrideMethod(manager, 'releaseConnection', (original) => (connection) => {
        if (connection instanceof GatedConnection) connection.gate.release();
        else original(connection);
      }),
      overrideMethod(sequelize, 'transaction', (original) => (first, second) => {
        const [options = {}, work] = typeof first === 'function' ? [undefined, first] : [first, second];
        const joined = this.transaction(options ?? {}, work);
        if (joined) return joined;
        const own = (): Promise<unknown> => original(first, second);
        return options?.transaction === null ? TransactionContext.detach(own) : own();
      }),
      joinFindOrCreate(sequelize, () => this.transactions),
    );
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    const { client } = this;
    // A `beforeQuery` hook may need a request's context.
    const withoutHooks: Sequelize = Object.create(client, { runHooks: { value: async () => {} } });
    await probe('query()', () => withoutHooks.query('SELECT 1', { logging: false, retry: { max: 1 } }));
    await probe('transaction() with a callback', () => client.transaction(async () => {}));
    await probe('transaction()', async () => (await client.transaction()).rollback());
  }

  /** Models ask their instance's constructor for the current transaction, and pass it on to their hooks. */
  private namespace(users: () => Namespace | undefined): Namespace {
    return {
      get: (key) => {
        const session = this.gate()?.session as SequelizeSession | undefined;
        session?.operations.expect();
        return session?.handle ?? users()?.get(key);
      },
      set: (key, value) => users()?.set(key, value),
    };
  }

  /** For a statement that names no transaction. */
  private connectionFor({ transaction, type, useMaster, findOrCreateIn }: ConnectionRequest): object | undefined {
    if (findOrCreateIn) return findOrCreateIn.connection;
    const gate = this.gateFor(transaction);
    if (gate?.transactional) return (gate.session as SequelizeSession).handle.connection;
    const readsReplica = this.hasReplicas && type === 'SELECT' && !useMaster && !isBinding(gate);
    return gate && !readsReplica ? new GatedConnection(gate) : undefined;
  }

  /** `transaction: null` is Sequelize's way to stay outside one. */
  private gateFor(transaction: unknown): Gate<DriverConnection> | undefined {
    return transaction === null ? TransactionContext.detach(() => this.gate()) : this.gate();
  }

  /** Undefined where Sequelize's own call will do. */
  private transaction(options: Options, work: Work | undefined): Promise<unknown> | undefined {
    const parent = options.transaction;
    if (parent && !(parent instanceof this.Handle)) return undefined;
    // findOrCreate asks for a savepoint that it neither releases nor rolls back to.
    if (parent && options.where && !work) return Promise.resolve(parent);

    const parentGate = (parent as JoinedTransaction | null | undefined)?.session.gate;
    // To Sequelize, a read-only transaction is one for a replica.
    const settings = { ...beginOptionsOf(options), readOnly: options.readOnly, replica: options.readOnly };
    if (!work) {
      const gate = parentGate ?? this.gateFor(parent);
      return gate?.begin(settings).then((manual) => {
        const session = manual.gate.session as SequelizeSession;
        session.manual = manual;
        // findOrCreate reads outside its own transaction, which would wait for SQLite's only connection.
        if (options.where && this.sharedConnection) Object.assign(options, { findOrCreateIn: session.handle });
        return this.prepare(session, options).catch((error) => manual.rollback().then(() => Promise.reject(error)));
      });
    }
    return (parentGate ?? this.transactions)?.transaction(settings, async (session) =>
      work(await this.prepare(session as SequelizeSession, options)),
    );
  }

  private async prepare({ handle }: SequelizeSession, { deferrable, logging }: Options): Promise<JoinedTransaction> {
    if (deferrable) await this.sequelize.getQueryInterface().deferConstraints(handle, { deferrable, logging });
    return handle;
  }
}
