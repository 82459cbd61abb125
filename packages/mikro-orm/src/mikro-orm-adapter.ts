import type { DriverException, EntityManager } from '@mikro-orm/core';
import {
  TransactionError,
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type SideConnection,
} from '@oncommit/core';
import { overrideMethod, SqlAdapter } from '@oncommit/sql';
import { checkOptions, isBinding, undoAll, type Probe } from '@oncommit/sql/kit';
import { ImplicitTransactions } from './implicit-transactions.js';
import { MikroOrmSession, type Orm } from './mikro-orm-session.js';
import { checkParts, managerInternals, primaryOf } from './orm/mikro-orm-internals.js';
import { probeEntityManager } from './probes.js';
import type { Connection, Server } from './servers/server.js';
import { serverKindOf } from './servers/servers.js';
import { TransactionCalls } from './transaction-calls.js';

export interface MikroOrmAdapterOptions {
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

/** Makes MikroORM's EntityManager and repositories join the current transaction, each with its own identity map. */
export class MikroOrmTransactionAdapter<Client extends EntityManager = EntityManager> extends SqlAdapter<
  Client,
  Connection
> {
  readonly client: Client;
  private readonly primary: Server;
  private readonly replicas: Server[];
  private readonly calls: TransactionCalls;
  private readonly implicit: ImplicitTransactions;
  private readonly orm: Orm;
  private replicaTurn = 0;

  constructor(orm: Client | { readonly em: Client }, options: MikroOrmAdapterOptions = {}) {
    const em = (orm as { em?: Client } | undefined)?.em ?? (orm as Client);
    if (typeof em?.getUnitOfWork !== 'function') {
      throw new TransactionSetupError(
        'MikroOrmTransactionAdapter needs a MikroORM or its EntityManager. Is it in the `inject` list?',
      );
    }
    checkOptions('MikroOrmTransactionAdapter', options, 'fuseBegin', 'prepare');
    const { dialect, serverOf } = serverKindOf(primaryOf(em), options);
    checkParts(em);
    super(dialect);
    const primary = serverOf(primaryOf(em), this);
    this.client = em;
    this.primary = primary;
    this.replicas = managerInternals(em).driver.replicas.map((replica) => serverOf(replica, this));
    this.implicit = new ImplicitTransactions(em, this, () => this.transactions);
    this.calls = new TransactionCalls(em, () => this.transactions, this.implicit);
    this.orm = {
      client: em,
      fork: (model, stated) => this.calls.fork(model, stated),
      contextFor: (gate) => primary.contextFor(gate),
    };
  }

  get poolSize(): number {
    return this.primary.poolSize;
  }

  /** Forks share the driver, and with it the pool. */
  override get poolKey(): object {
    return this.client.getDriver();
  }

  get timeZone(): string {
    return this.client.getPlatform().getTimezone() ?? 'local';
  }

  override get hasReplicas(): boolean {
    return this.replicas.length > 0;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.primary.openSideConnection;
  }

  connect(options: { replica: boolean }): Promise<Connection> {
    const replica = options.replica ? this.replicas[this.replicaTurn++ % this.replicas.length] : undefined;
    return (replica ?? this.primary).connect(options);
  }

  openSession(gate: Gate<Connection>): AdapterSession<Connection> {
    return new MikroOrmSession(gate, this.orm);
  }

  enter(session: AdapterSession<Connection>): void {
    (session as MikroOrmSession).enter();
  }

  sqliteDate(date: Date): number {
    return date.getTime();
  }

  protected override get connected(): boolean {
    return this.primary.isOpen;
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    await this.primary.open();
    await probeEntityManager(probe, this.client);
  }

  protected override install(): () => void {
    const driver = this.client.getDriver();
    return undoAll(
      this.primary.join(this),
      this.joinContexts(),
      this.implicit.install(),
      // A fork does not know that it is in a transaction, and would read from a replica.
      overrideMethod(driver, 'getConnection', (original) => (type) => {
        const gate = type === 'read' && this.hasReplicas ? this.gate() : undefined;
        return original(isBinding(gate) ? 'write' : type);
      }),
      overrideMethod(
        driver,
        'convertException',
        (original) => (error) => (error instanceof TransactionError ? (error as DriverException) : original(error)),
      ),
    );
  }

  /** Another adapter on the same MikroORM may have been given another EntityManager. */
  protected override installations(): Iterable<[target: object, install: () => () => void]> {
    return [[this.client, () => this.joinClient()]];
  }

  private joinClient(): () => void {
    const client: EntityManager = this.client;
    const { methods } = this.calls;
    const names = Object.keys(methods) as (keyof typeof methods)[];
    return undoAll(
      ...names.map((name) => overrideMethod(client, name, () => methods[name])),
      // The client may be a fork that follows no context.
      overrideMethod(client, 'getContext', (own) => (validate) => this.currentEm() ?? own(validate)),
    );
  }

  /** Every EntityManager that follows the `RequestContext` asks the `context` setting which one is to do the work. */
  private joinContexts(): () => void {
    const { config } = this.client;
    const original = config.get('context');
    const context = (name: string): EntityManager | undefined => this.currentEm() ?? original(name);
    config.set('context', context);
    return () => {
      if (config.get('context') === context) config.set('context', original);
    };
  }

  private currentEm(): EntityManager | undefined {
    const session = this.gate()?.session as MikroOrmSession | undefined;
    return session?.em ?? (this.enclosingSession as MikroOrmSession | undefined)?.outside;
  }
}
