import { TransactionContext, TransactionSetupError, type SideConnection } from '@oncommit/core';
import { overrideMethod, type PgConnectionOptions, type SqlConnection } from '@oncommit/sql';
import { overrideShared } from '@oncommit/sql/kit';
import { refuseEscape, type Ambient, type ConnectionSource, type PrismaConnection } from '../orm/prisma-connection.js';
import { checkDriverAdapter, type DriverAdapter, type InternalClient } from '../orm/prisma-internals.js';
import { borrowedConnection, type BorrowedConnection } from './borrowed-connection.js';
import { DRIVERS, type Driver } from './drivers.js';
import { ProxyPool } from './proxy-pool.js';
import { ProxyTransaction } from './proxy-transaction.js';

/** Borrows connections straight from the pool of Prisma's driver adapter. Prisma's transactions play no part. */
export class DriverSource implements ConnectionSource {
  poolSize = 1;
  readonly openSideConnection: (() => Promise<SideConnection>) | undefined;
  private readonly proxies: ProxyPool;
  private readonly borrowed = new Set<BorrowedConnection>();
  /** Set while Prisma is connected. */
  private connected: DriverAdapter | undefined;
  private reaching: Promise<boolean> | undefined;

  private constructor(
    private readonly ambient: Ambient,
    private readonly client: InternalClient,
    private readonly driver: Driver,
    private readonly options: PgConnectionOptions,
  ) {
    this.proxies = ProxyPool.of(client);
    const { openSideConnection: open } = driver;
    this.openSideConnection = open && (async () => open(await this.pool()));
  }

  /** Undefined for the Rust engine, which sends statements from its own thread, and for other driver adapters. */
  static of(ambient: Ambient, client: InternalClient, options: PgConnectionOptions): DriverSource | undefined {
    const driver = DRIVERS[client._engineConfig.adapter?.adapterName ?? ''];
    if (!driver || client._engine.name !== 'ClientEngine') return undefined;
    return new DriverSource(ambient, client, driver, options);
  }

  get timestampFormat(): string | undefined {
    return this.connected?.adapterOptions?.timestampFormat;
  }

  /** Connects Prisma, and gets hold of its driver adapter. False if that cannot be done. */
  reach(): Promise<boolean> {
    return (this.reaching ??= this.findDriverAdapter().catch((error) => {
      this.reaching = undefined;
      throw error;
    }));
  }

  async connect(): Promise<PrismaConnection> {
    const pool = (this.connected?.client as never) ?? (await this.pool());
    // A new socket keeps the context that it was opened in.
    const pooled = await TransactionContext.detach(() => this.driver.borrow(pool, this.options));
    const connection = borrowedConnection(pooled, this.driver.clientOn(pooled), this.proxies, this.borrowed);
    this.borrowed.add(connection);
    return connection;
  }

  /** Lets Prisma's operations run on another ORM's connection, which stays that ORM's when Prisma disconnects. */
  adopt(lent: SqlConnection): PrismaConnection {
    return borrowedConnection(lent, this.driver.clientOn(lent), this.proxies, new Set());
  }

  /** A driver adapter that kept its pool anywhere but in `client` would send a proxy's statements there. */
  async prove(): Promise<void> {
    await this.pool();
    for (const method of ['queryRaw', 'executeRaw'] as const) {
      const proxy = new ProxyTransaction(this.connected as DriverAdapter);
      let used = false;
      const use = (): never => {
        used = true;
        throw new Error('A probe is not sent.');
      };
      proxy.start(new Proxy({}, { get: use }));
      const cause = await proxy[method]({ sql: 'SELECT 1', args: [], argTypes: [] }).then(
        () => undefined,
        (error: unknown) => error,
      );
      if (used) continue;
      throw new TransactionSetupError(
        `PrismaTransactionAdapter gave ${proxy.adapterName} a transaction's connection, and its ${method}() did not ` +
          'use it. Use a version of the driver adapter that oncommit supports, and look for a patch or wrapper on it.',
        { cause },
      );
    }
  }

  private async pool(): Promise<never> {
    await this.reach();
    if (this.connected) return this.connected.client as never;
    throw new TransactionSetupError('Prisma was disconnected while a transaction was starting. Disconnect it last.');
  }

  private async findDriverAdapter(): Promise<boolean> {
    let open = this.proxies.take() ?? (await this.proxies.make());
    // A pool can be replaced. A SQLite connection cannot: it may hold the database itself.
    if (!open && this.client._activeProvider !== 'sqlite') {
      await this.client._engine.stop();
      open = await this.proxies.make();
    }
    if (!open) return false;
    this.proxies.putBack(open);
    const { driver: adapter } = open.proxy;
    checkDriverAdapter(adapter);
    this.connected = adapter;
    this.poolSize = this.driver.poolSize(adapter.client as never);
    this.guard(adapter);
    overrideMethod(adapter, 'dispose', (dispose) => () => {
      this.disconnect();
      return dispose();
    });
    return true;
  }

  /** Called on the driver adapter itself, and not through a proxy, these run on the pool. They go when it does. */
  private guard(adapter: DriverAdapter): void {
    const methods = adapter as unknown as Record<string, (...args: unknown[]) => Promise<unknown>>;
    for (const method of ['queryRaw', 'executeRaw', 'startTransaction']) {
      overrideShared(methods, method, (self, original, ...args) =>
        self === methods && this.ambient.gate()?.transactional ? refuseEscape() : original(...args),
      );
    }
  }

  /** The pool would wait for the open transactions, whose next operations would wait for `$disconnect`. */
  private disconnect(): void {
    this.connected = this.reaching = undefined;
    for (const connection of this.borrowed) connection.revoke();
  }
}
