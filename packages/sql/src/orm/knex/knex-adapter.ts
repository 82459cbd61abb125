import {
  IllegalTransactionStateError,
  TransactionContext,
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type SideConnection,
} from '@oncommit/core';
import { TRAITS } from '../../adapter/dialect-traits.js';
import { SqlAdapter } from '../../adapter/sql-adapter.js';
import { isBinding } from '../../installation/binding.js';
import { guardPool } from '../../installation/guard-pool.js';
import { overrideMethod, overrideShared, undoAll } from '../../installation/override.js';
import type { Probe } from '../../installation/probe.js';
import type { PgConnectionOptions } from '../../postgres/pg-connection.js';
import { drivers, poolSizeOf, type Driver, type DriverConnection } from '../drivers.js';
import { HandleSession } from '../handle-session.js';
import { openSideConnectionOf } from '../side-connection.js';
import { bindToCaller } from '../streams.js';
import { GatedConnection } from './gated-connection.js';
import {
  checkKnex,
  switchesKeysOffByPragma,
  type KnexClient,
  type KnexContext,
  type KnexInstance,
  type KnexTransactionConfig,
  type PooledConnection,
} from './knex-internals.js';
import { KnexTransaction, transactorOn, type BoundClient } from './transactor.js';

/** The calls of Knex's public API that the probe makes. */
interface ProbedKnex {
  raw(sql: string): PromiseLike<unknown>;
  select(column: unknown): PromiseLike<unknown>;
  transaction(work?: () => Promise<void>): Promise<{ rollback(): PromiseLike<unknown> }>;
}

/** By client and by pool, since the copies that `withUserParams` makes have a client of their own on the same pool. */
const poolKeys = new WeakMap<object, object>();
const joinedClients = new WeakSet<KnexClient>();

/** Makes a Knex instance join. It is the Knex adapter, and the base of an adapter for an ORM that sits on Knex. */
export abstract class KnexBasedAdapter<Client> extends SqlAdapter<Client, DriverConnection> {
  private readonly knex: KnexInstance;
  private readonly driver: Driver;
  /** The clients of Knex's migrator, whose transactions run DDL and stay Knex's own. */
  private readonly migrating = new WeakSet<KnexClient>();
  /** Connections taken in a transaction and not yet passed to `connection()`. Knex must send nothing on them. */
  private readonly takenInTransaction = new WeakSet<object>();
  private begun = 0;

  constructor(
    knex: object,
    private readonly options: PgConnectionOptions = {},
  ) {
    const { driverName } = (knex as KnexInstance).client;
    const driver = drivers[driverName as keyof typeof drivers];
    if (!driver) {
      throw new TransactionSetupError(
        `${new.target.name} cannot keep its guarantees on '${driverName}'. Use ${Object.keys(drivers).join(', ')}.`,
      );
    }
    checkKnex(knex as KnexInstance);
    super(driver.dialect);
    this.knex = knex as KnexInstance;
    this.driver = driver;
  }

  get poolSize(): number {
    const { config, pool } = this.knex.client;
    return this.sharedConnection ? 1 : poolSizeOf(config.connectionPool ?? pool ?? {});
  }

  override get poolKey(): object {
    const { client } = this.knex;
    // Instances that were merely given the same pool of the driver stay apart.
    const holders = client.pool && !client.config.connectionPool ? [client, client.pool] : [client];
    const key = holders.map((holder) => poolKeys.get(holder)).find(Boolean) ?? client;
    for (const holder of holders) poolKeys.set(holder, key);
    return key;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    const { asSideConnection } = this.driver;
    if (!asSideConnection) return undefined;
    return async () => {
      const { config, pool } = this.knex.client;
      return pool?.creator
        ? asSideConnection(await pool.creator())
        : openSideConnectionOf(this, config.connectionPool ?? {});
    };
  }

  connect(_: { replica: boolean }): Promise<DriverConnection> {
    return this.borrowFrom(this.knex.client);
  }

  protected async borrowFrom(client: KnexClient): Promise<DriverConnection> {
    const native = await TransactionContext.detach(() => client.acquireConnection());
    const log = (sql: string): void => {
      native.__knexTxId ??= `oncommit${++this.begun}`;
      client.emit('query', { __knexUid: native.__knexUid, __knexTxId: native.__knexTxId, sql });
    };
    const release = (broken: boolean): void => {
      native.__knexTxId = undefined;
      if (broken && this.driver.close) {
        native.__knex__disposed ??= 'Its transaction could not be ended';
        this.driver.close(native);
      }
      if (client.pool) void client.releaseConnection(native);
    };
    return this.driver.borrow(native, { log, release }, this.options);
  }

  openSession(gate: Gate<DriverConnection>): AdapterSession<DriverConnection> {
    return new HandleSession(gate, (on) => transactorOn(this.knex, this.knex.client, on));
  }

  sqliteDate(date: Date): number {
    return date.getTime();
  }

  protected override get connected(): boolean {
    return this.knex.client.pool !== undefined;
  }

  protected override install(): () => void {
    return undoAll(this.join(this.knex), this.guardPools());
  }

  /** For a copy that was made before another adapter installed the overrides on its original. */
  protected override installations(): [object, () => (() => void) | undefined][] {
    const { knex } = this;
    return [[knex.client, () => (joinedClients.has(knex.client) ? undefined : this.join(knex))]];
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    const knex = this.knex as unknown as ProbedKnex;
    await probe('raw()', () => knex.raw('SELECT 1'));
    await probe('a builder', () => knex.select(knex.raw('1')));
    await probe('transaction() with a callback', () => knex.transaction(async () => {}));
    await probe('transaction()', async () => (await knex.transaction()).rollback());
  }

  private join(knex: KnexInstance): () => void {
    const { migrating } = this;
    const migrator = Object.getOwnPropertyDescriptor(knex, 'migrate') as PropertyDescriptor;
    Object.defineProperty(knex, 'migrate', {
      get() {
        const made: KnexInstance['migrate'] = migrator.get?.call(this);
        migrating.add(made.knex.client);
        return made;
      },
    });
    joinedClients.add(knex.client);
    return undoAll(
      () => void joinedClients.delete(knex.client),
      () => void Object.defineProperty(knex, 'migrate', migrator),
      overrideMethod(knex.context, 'withUserParams', (original) => (params) => {
        const copy = original(params);
        this.join(copy);
        return copy;
      }),
      this.joinStatements(knex.client),
      this.joinTransactions(knex),
    );
  }

  /** A builder gets its runner when it is awaited, so it joins the transaction of that moment. */
  private joinStatements(client: KnexClient): () => void {
    return undoAll(
      overrideShared(client, 'runner', (self: BoundClient, original, builder) => {
        const runner = original(builder);
        if (builder._connection) this.takenInTransaction.delete(builder._connection);
        const gate = self.gate ?? (builder._connection ? undefined : this.gate());
        // To alter a table on SQLite takes several statements with no other work between. The pool of one sees to that.
        if (!gate || (builder._sequence && this.sharedConnection && !gate.transactional)) return runner;
        runner.connection = new GatedConnection(this, gate);
        if (gate.transactional) return runner;
        const run = runner.ensureConnection.bind(runner);
        runner.ensureConnection = (...args) => run(...args).finally(() => gate.release());
        return runner;
      }),
      overrideShared(client, 'query', (self: BoundClient, original, connection, query) => {
        const gated = this.gatedFor(self, connection);
        const sql = typeof query === 'string' ? query : query.sql;
        if (gated?.gate.transactional && switchesKeysOffByPragma(self, sql)) return Promise.reject(keysAreFixed());
        return gated ? gated.sendQuery(sql, (lent) => original(lent, query)) : original(connection, query);
      }),
      overrideShared(client, 'stream', (self: BoundClient, original, connection, query, into, options) => {
        bindToCaller(into);
        const send = (on: object): Promise<unknown> => original(on, query, into, options);
        return this.gatedFor(self, connection)?.sendStream(query.sql, into, send) ?? send(connection);
      }),
      overrideShared(client, 'cancelQuery', (_, original, connection) =>
        connection instanceof GatedConnection ? connection.cancel() : original(connection),
      ),
      overrideShared(client, 'releaseConnection', (_, original, connection) => {
        if (connection instanceof GatedConnection) return Promise.resolve();
        this.takenInTransaction.delete(connection);
        return original(connection);
      }),
      overrideShared(client, 'acquireConnection', (_, original) => {
        const gate = this.gate();
        if (gate?.refusal) return Promise.reject(gate.refusal);
        return gate?.transactional ? this.acquireInTransaction(original) : TransactionContext.detach(original);
      }),
    );
  }

  private async acquireInTransaction(acquire: KnexClient['acquireConnection']): Promise<PooledConnection> {
    if (this.sharedConnection) {
      throw new IllegalTransactionStateError(
        "acquireConnection() was called in a transaction, and would wait for SQLite's only connection. Call it on " +
          "the client of the transaction's handle.",
      );
    }
    const connection = await TransactionContext.detach(acquire);
    this.takenInTransaction.add(connection);
    return connection;
  }

  /** A transactor's statement belongs to its transaction, whichever connection Knex names. */
  private gatedFor({ gate }: BoundClient, connection: object): GatedConnection | undefined {
    if (connection instanceof GatedConnection && (!gate || gate === connection.gate)) return connection;
    if (gate) return new GatedConnection(this, gate);
    if (!this.takenInTransaction.has(connection)) return undefined;
    throw new IllegalTransactionStateError(
      "Knex was about to run a statement of a transaction on another connection than the transaction's. Use a " +
        'version of Knex that the adapter supports. To use a connection of your own, pass it to connection().',
    );
  }

  private joinTransactions(knex: KnexInstance): () => void {
    return undoAll(
      overrideShared(knex.client, 'transaction', (client: BoundClient, original, container, config = {}, outer) => {
        const transactions = this.staysOwn(client, config) ? undefined : (client.gate ?? this.transactions);
        if (!transactions) return original(container, config, outer);
        return new KnexTransaction(knex, client, config).run(transactions, container);
      }),
      overrideShared(knex.context, '_transaction', ({ client }: KnexContext, original, container, config, outer) => {
        const manual = !container && !this.staysOwn(client, config);
        const gate = manual ? ((client as BoundClient).gate ?? this.gate()) : undefined;
        return gate ? new KnexTransaction(knex, client, config).begin(gate) : original(container, config, outer);
      }),
    );
  }

  /** Whether Knex must run this transaction itself. */
  private staysOwn(client: BoundClient, { connection, enforceForeignCheck }: KnexTransactionConfig): boolean {
    if (connection && !(connection instanceof GatedConnection) && !client.gate) {
      this.takenInTransaction.delete(connection);
      return true;
    }
    const switchesKeys = TRAITS[this.dialect].foreignKeysFixedInTransaction && typeof enforceForeignCheck === 'boolean';
    if (!switchesKeys && !this.migrating.has(client)) return false;
    const gate = client.gate ?? this.gate();
    if (!isBinding(gate)) return true;
    if (!switchesKeys) return false;
    throw keysAreFixed();
  }

  /** Guards the pool, and each one that `knex.initialize()` makes later. */
  private guardPools(): () => void {
    const { client } = this.knex;
    // A copy made before the application started shares only the pool, and its statements would commit at once.
    const remedy =
      'A Knex copy that withUserParams() made before the application started cannot join. Make the copy in ' +
      'onModuleInit, or where it is used. If you have no such copy, use a version of the ORM that the adapter supports.';
    const guard = (): (() => void) | undefined => {
      const { pool, config } = client;
      if (!pool || pool === config.connectionPool) return undefined;
      return guardPool(this, pool, 'acquire', { remedy, synchronous: true });
    };
    let unguard = guard();
    return undoAll(
      () => unguard?.(),
      overrideMethod(client, 'initializePool', (original) => (config) => {
        unguard?.();
        TransactionContext.detach(() => original(config));
        unguard = guard();
      }),
    );
  }
}

function keysAreFixed(): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    'SQLite cannot switch foreign keys on or off inside a transaction. Alter the table outside it.',
  );
}
