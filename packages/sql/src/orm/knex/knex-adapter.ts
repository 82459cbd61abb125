import {
  IllegalTransactionStateError,
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type SideConnection,
} from '@oncommit/core';
import { overrideMethod, overrideShared, undoAll } from '../../installation/override.js';
import type { PgConnectionOptions } from '../../postgres/pg-connection.js';
import { SqlAdapter } from '../../sql-adapter.js';
import { drivers, poolSizeOf, type Driver, type DriverConnection } from '../drivers.js';
import { HandleSession } from '../handle-session.js';
import { openSideConnectionOf } from '../side-connection.js';
import type { KnexClient, KnexContext, KnexInstance, KnexTransactionConfig } from './knex-internals.js';
import { Ticket } from './ticket.js';
import { KnexTransaction, transactorOn, type BoundClient } from './transactor.js';

/** Makes a Knex instance join. It is the Knex adapter, and the base of an adapter for an ORM that sits on Knex. */
export abstract class KnexBasedAdapter<Client> extends SqlAdapter<Client, DriverConnection> {
  private readonly knex: KnexInstance;
  private readonly driver: Driver;
  /** The clients of Knex's migrator, whose transactions run DDL and stay Knex's own. */
  private readonly migrating = new WeakSet<KnexClient>();
  /** Set while a joined client asks the pool, which it does before its first await. */
  private acquiring = false;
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
    super(driver.dialect);
    this.knex = knex as KnexInstance;
    this.driver = driver;
  }

  get poolSize(): number {
    const { config, pool } = this.knex.client;
    return this.sharedConnection ? 1 : poolSizeOf(config.connectionPool ?? pool ?? {});
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    const { aside } = this.driver;
    if (!aside) return undefined;
    return async () => {
      const { config, pool } = this.knex.client;
      return pool?.creator ? aside(await pool.creator()) : openSideConnectionOf(this, config.connectionPool ?? {});
    };
  }

  connect(_: { replica: boolean }): Promise<DriverConnection> {
    return this.borrowFrom(this.knex.client);
  }

  protected async borrowFrom(client: KnexClient): Promise<DriverConnection> {
    const native = await client.acquireConnection();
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

  protected override get connected(): boolean {
    return this.knex.client.pool !== undefined;
  }

  protected override install(): () => void {
    return undoAll(this.join(this.knex), this.guardPool());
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
    return undoAll(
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
        const gate = self.gate ?? (builder._connection ? undefined : this.gate());
        // To alter a table on SQLite takes several statements with no other work between. The pool of one sees to that.
        if (!gate || (builder._sequence && this.sharedConnection && !gate.transactional)) return runner;
        runner.connection = new Ticket(this, gate);
        if (gate.transactional) return runner;
        const run = runner.ensureConnection.bind(runner);
        runner.ensureConnection = (...args) => run(...args).finally(() => gate.release());
        return runner;
      }),
      overrideShared(client, 'query', (self: BoundClient, original, connection, query) => {
        const ticket = this.ticketFor(self, connection);
        const sql = typeof query === 'string' ? query : query.sql;
        return ticket ? ticket.query(sql, (lent) => original(lent, query)) : original(connection, query);
      }),
      overrideShared(client, 'stream', (self: BoundClient, original, connection, query, into, options) => {
        const send = (on: object): Promise<unknown> => original(on, query, into, options);
        return this.ticketFor(self, connection)?.stream(query.sql, into, send) ?? send(connection);
      }),
      overrideShared(client, 'cancelQuery', (_, original, connection) =>
        connection instanceof Ticket ? connection.cancel() : original(connection),
      ),
      overrideShared(client, 'releaseConnection', (_, original, connection) =>
        connection instanceof Ticket ? Promise.resolve() : original(connection),
      ),
      overrideShared(client, 'acquireConnection', (_, original) => {
        this.acquiring = true;
        const acquiring = original();
        this.acquiring = false;
        return acquiring;
      }),
    );
  }

  /** A transactor's statement belongs to its transaction, whichever connection Knex names. */
  private ticketFor({ gate }: BoundClient, connection: object): Ticket | undefined {
    if (connection instanceof Ticket && (!gate || gate === connection.gate)) return connection;
    return gate && new Ticket(this, gate);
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
    if (connection && !(connection instanceof Ticket) && !client.gate) return true;
    const switchesKeys = this.dialect === 'sqlite' && typeof enforceForeignCheck === 'boolean';
    if (!switchesKeys && !this.migrating.has(client)) return false;
    if (!(client.gate ?? this.gate())?.transactional) return true;
    if (!switchesKeys) return false;
    throw new IllegalTransactionStateError(
      'SQLite cannot switch foreign keys on or off inside a transaction. Alter the table outside it.',
    );
  }

  /** A copy made before the application started shares only the pool, and its statements would commit at once. */
  private guardPool(): (() => void) | undefined {
    const { pool, config } = this.knex.client;
    if (!pool || pool === config.connectionPool) return undefined;
    return overrideMethod(pool, 'acquire', (original) => () => {
      if (this.acquiring || !this.gate()?.transactional) return original();
      throw new IllegalTransactionStateError(
        'A Knex copy that withUserParams() made before the application started cannot join the transaction. ' +
          'Make the copy in onModuleInit, or where it is used.',
      );
    });
  }
}
