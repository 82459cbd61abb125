import {
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type IsolationLevel,
  type SideConnection,
} from '@oncommit/core';
import { overrideMethod, SqlAdapter } from '@oncommit/sql';
import { checkOptions, isBinding, undoAll, type Probe } from '@oncommit/sql/kit';
import type { DataSource } from 'typeorm';
import { bridgeFor, type Connection, type DriverBridge } from './driver-bridge.js';
import { joinManager, type TransactionRunners } from './entity-manager.js';
import { defineJoinedQueryRunner } from './joined-query-runner.js';
import { guardDriver, keepOutside } from './own-runners.js';
import { keepTenantsFromCache } from './tenant-cache.js';
import { deferCacheWrites } from './query-cache.js';
import { checkConnectedDriver, checkDriver } from './typeorm-internals.js';
import { AnnouncedSession, TypeOrmSession, type JoinedQueryRunnerClass } from './typeorm-session.js';

export interface TypeOrmAdapterOptions {
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

/** Makes a DataSource, its EntityManager and all its repositories join the current transaction. */
export class TypeOrmTransactionAdapter extends SqlAdapter<DataSource, Connection> {
  readonly client: DataSource;
  private readonly bridge: DriverBridge;
  private runnerClass: JoinedQueryRunnerClass | undefined;
  /** Whether any entity has listeners, for the metadata that was last looked at. */
  private entityListeners: { readonly metadata: object; readonly any: boolean } | undefined;

  constructor(dataSource: DataSource, options: TypeOrmAdapterOptions = {}) {
    if (typeof dataSource?.createQueryRunner !== 'function') {
      throw new TransactionSetupError('TypeOrmTransactionAdapter needs a DataSource. Is it in the `inject` list?');
    }
    checkOptions('TypeOrmTransactionAdapter', options, 'fuseBegin', 'prepare');
    const bridge = bridgeFor(dataSource, options);
    checkDriver(dataSource);
    super(bridge.dialect);
    this.client = dataSource;
    this.bridge = bridge;
  }

  get poolSize(): number {
    return this.bridge.poolSize() ?? 1;
  }

  override get sharedConnection(): boolean {
    return this.bridge.poolSize() === undefined;
  }

  override get hasReplicas(): boolean {
    return this.client.driver.isReplicated;
  }

  /** TypeORM 1 lets a DataSource name the level of its transactions. */
  get preferredIsolation(): IsolationLevel | undefined {
    return (this.client.options as { isolationLevel?: IsolationLevel }).isolationLevel;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.sharedConnection ? undefined : this.bridge.openSideConnection;
  }

  connect({ replica }: { replica: boolean }): Promise<Connection> {
    return this.bridge.connect(replica);
  }

  openSession(gate: Gate<Connection>): AdapterSession<Connection> {
    const announced = this.client.subscribers.some(AnnouncedSession.isNeededBy);
    return new (announced ? AnnouncedSession : TypeOrmSession)(gate, this.Runner);
  }

  sqliteDate(date: Date): string {
    return date.toISOString().replace('T', ' ').slice(0, -1);
  }

  protected override get connected(): boolean {
    return this.client.isInitialized;
  }

  /** Every repository, query builder and lazy relation gets its runner here, so nothing can escape. */
  protected override install(): () => void {
    const { client } = this;
    const runners: TransactionRunners = {
      explicit: () => this.transactions,
      // A subscriber's statements and events must end with the call. On a shared connection they would otherwise wait
      // for it for ever. With no subscriber or listener, no one can tell whose transaction it is.
      implicit: () => {
        if (!this.sharedConnection && !this.callsUsersCode) return undefined;
        const gate = this.gate();
        return gate?.transactional ? undefined : (gate ?? this.transactions);
      },
    };
    return undoAll(
      overrideMethod(client, 'createQueryRunner', (original) => (mode) => {
        const gate = this.gate();
        const readsReplica = !isBinding(gate) && mode === 'slave' && this.hasReplicas;
        if (gate && !readsReplica) return new this.Runner(gate);
        return this.dialect === 'sqlite' ? original(mode) : keepOutside(original(mode));
      }),
      overrideMethod(client, 'createEntityManager', (original) => (runner) => {
        const manager = original(runner);
        if (!runner) joinManager(manager, runners);
        return manager;
      }),
      joinManager(client.manager, runners),
      guardDriver(this, client),
      deferCacheWrites(this, client),
      // This comes last, so that a tenant's results never get as far as being deferred.
      keepTenantsFromCache(this, client),
    );
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    const { client } = this;
    checkConnectedDriver(client);
    // Defining the class checks the query runner's private parts. Inside a probe, that error would be only a cause.
    this.runnerClass ??= defineJoinedQueryRunner(this, client);
    await probe('query()', () => client.query('SELECT 1'));
    await probe('a SELECT builder', () =>
      client.createQueryBuilder().select('1').from('(SELECT 1 AS one)', 'probe').cache(false).getRawMany(),
    );
    await probe('a DELETE builder', () =>
      client.createQueryBuilder().delete().from('oncommit_probe').where('1 = 0').callListeners(false).execute(),
    );
    await probe('transaction()', () => client.transaction(async () => {}));
  }

  private get callsUsersCode(): boolean {
    const { subscribers, entityMetadatas: metadata } = this.client;
    if (subscribers.length > 0) return true;
    if (this.entityListeners?.metadata !== metadata) {
      this.entityListeners = { metadata, any: metadata.some(({ listeners }) => listeners.length > 0) };
    }
    return this.entityListeners.any;
  }

  private get Runner(): JoinedQueryRunnerClass {
    return (this.runnerClass ??= defineJoinedQueryRunner(this, this.client));
  }
}
