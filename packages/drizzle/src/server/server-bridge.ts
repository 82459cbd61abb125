import { IllegalTransactionStateError, type SideConnection } from '@oncommit/core';
import { overrideMethod, type PgConnectionOptions } from '@oncommit/sql';
import { beginOptionsOf, isBinding, overrideShared, undoAll, type DriverConnection } from '@oncommit/sql/kit';
import {
  DrizzleSession,
  handleFor,
  type Bridge,
  type BridgeHost,
  type Override,
  type Transactions,
} from '../orm/bridge.js';
import {
  checkServerParts,
  databasesOf,
  replicaOf,
  type Cache,
  type DrizzleDatabase,
  type DrizzleGate,
  type TransactionConfig,
  type Work,
} from '../orm/drizzle-internals.js';
import type { Server } from '../orm/server.js';
import { CachingSession } from './caching-session.js';
import { cacheOf, cacheOn, joinCache } from './gated-cache.js';
import { joinPreparedQuery } from './prepared-query.js';

/** Drizzle on node-postgres, postgres.js or mysql2. */
export class ServerBridge implements Bridge {
  readonly pool: object | undefined;
  readonly poolKey: object;
  private readonly primary: DrizzleDatabase;
  private readonly replicas: readonly DrizzleDatabase[];
  private readonly cache: Cache | undefined;

  constructor(
    private readonly host: BridgeHost,
    private readonly db: DrizzleDatabase,
    private readonly server: Server,
    private readonly options: PgConnectionOptions,
  ) {
    databasesOf(db).forEach(checkServerParts);
    for (const { session } of databasesOf(db)) server.check(session.client);
    [this.primary, ...this.replicas] = databasesOf(db);
    this.cache = cacheOf(this.primary.session);
    const { client } = this.primary.session;
    this.poolKey = client;
    this.pool = server.isPool(client) ? client : undefined;
  }

  get hasReplicas(): boolean {
    return this.replicas.length > 0 && this.replicas.every(({ session }) => this.server.isPool(session.client));
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    const { pool } = this;
    return pool && (() => this.server.openSideConnection(this.host.adapter, pool));
  }

  async connect(replica: boolean): Promise<DriverConnection> {
    const { client, logger } = replica ? replicaOf(this.db) : this.primary.session;
    return this.server.borrow(client, (sql) => logger.logQuery(sql, []), this.options);
  }

  openSession(gate: DrizzleGate): DrizzleSession {
    const { cache } = this;
    return cache ? new CachingSession(gate, this.handleOn, cache) : new DrizzleSession(gate, this.handleOn);
  }

  install(): () => void {
    return this.joinClient(this.primary);
  }

  overrides(): Override[] {
    return [
      ...this.replicas.map((db): Override => [db.session.client, () => this.joinClient(db)]),
      ...databasesOf(this.db).map((db): Override => [db.session, () => this.joinSession(db)]),
      [this.primary, () => this.joinTransactions()],
    ];
  }

  /** A replica's statements stay on the replica unless their gate is binding. */
  private gateFor(db: DrizzleDatabase): DrizzleGate | undefined {
    const gate = this.host.adapter.gate();
    return db === this.primary || isBinding(gate) ? gate : undefined;
  }

  /** A prepared statement keeps the client that it was made with, so it is the client that must join. */
  private joinClient(db: DrizzleDatabase): () => void {
    const { client } = db.session;
    if (db !== this.primary && client === this.poolKey) return () => undefined;
    return this.server.join(client, this.host.adapter, () => this.gateFor(db));
  }

  private joinSession(db: DrizzleDatabase): () => void {
    const gateNow = (): DrizzleGate | undefined => this.gateFor(db);
    const cache = cacheOf(db.session);
    const { prepareQuery } = db.session;
    return undoAll(
      cache && joinCache(cache, gateNow),
      overrideShared(db.session, 'prepareQuery', (session, original, query, ...rest) => {
        const { gate } = session;
        const prepareOn = (client: object): object =>
          prepareQuery.call(Object.create(session, { client: { value: client } }), query, ...rest);
        const statement = { prepared: original(query, ...rest), sql: query.sql, prepareOn };
        return joinPreparedQuery(statement, this.host.adapter, gate ? () => gate : gateNow);
      }),
    );
  }

  private joinTransactions(): () => void {
    return overrideMethod(this.primary, 'transaction', (original) => (work, config) => {
      const { adapter } = this.host;
      const gate = adapter.gate();
      const leftToDrizzle = unsupportedIn(config) && !adapter.sharedConnection && !isBinding(gate);
      const transactions = leftToDrizzle ? undefined : this.host.transactions();
      return transactions ? this.transaction(transactions, work, config) : original(work, config);
    });
  }

  private async transaction(transactions: Transactions, work: Work, config?: TransactionConfig): Promise<unknown> {
    const unsupported = unsupportedIn(config);
    if (unsupported) {
      throw new IllegalTransactionStateError(
        `db.transaction() with ${unsupported} needs a connection of its own. Call it outside the transaction, on a pool.`,
      );
    }
    return transactions.transaction(beginOptionsOf(config), async (session) =>
      work(handleFor(this.primary, session as DrizzleSession, this.handleOn)),
    );
  }

  private readonly handleOn = (gate: DrizzleGate): DrizzleDatabase => {
    const { dialect, session } = this.primary;
    const client = this.server.clientOn(session.client, this.host.adapter, gate);
    const cache = this.cache ? cacheOn(this.cache, gate) : session.cache;
    const tx = this.server.newTransaction(dialect, Object.assign(Object.create(session), { client, gate, cache }));
    tx.transaction = (work, config) => this.transaction(gate, work, config);
    return tx;
  };
}

/** These settings belong to BEGIN itself, which only Drizzle's own transaction can spell. */
function unsupportedIn(config: TransactionConfig | undefined): string | undefined {
  return (['deferrable', 'snapshot', 'withConsistentSnapshot'] as const).find((setting) => config?.[setting]);
}
