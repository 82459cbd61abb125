import { IllegalTransactionStateError, TransactionContext } from '@oncommit/core';
import { overrideMethod, type PgConnectionOptions } from '@oncommit/sql';
import { beginOptionsOf, guardPool, overrideShared, undoAll, type DriverConnection } from '@oncommit/sql/kit';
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
  type Cache,
  type DrizzleDatabase,
  type DrizzleGate,
  type TransactionConfig,
  type Work,
} from '../orm/drizzle-internals.js';
import { CachingSession } from './caching-session.js';
import { cacheOf, cacheOn, joinCache } from './gated-cache.js';
import { joinPreparedQuery } from './prepared-query.js';
import type { Server } from './servers.js';

type Client = Record<string, (...args: unknown[]) => unknown>;

/** The connection behind each client that is no pool. A second adapter would find its `query` replaced already. */
const soleConnections = new WeakMap<object, object>();

/** Drizzle on node-postgres or mysql2. */
export class ServerBridge implements Bridge {
  readonly pool: object | undefined;
  readonly poolKey: object;
  private readonly primary: DrizzleDatabase;
  private readonly replicas: readonly DrizzleDatabase[];
  private readonly sole: object | undefined;
  private readonly cache: Cache | undefined;

  constructor(
    private readonly host: BridgeHost,
    private readonly db: DrizzleDatabase,
    private readonly server: Server,
    private readonly options: PgConnectionOptions,
  ) {
    databasesOf(db).forEach(checkServerParts);
    [this.primary, ...this.replicas] = databasesOf(db);
    this.cache = cacheOf(this.primary.session);
    const { client } = this.primary.session;
    this.poolKey = client;
    if (server.isPool(client)) {
      this.pool = client;
    } else {
      this.sole = soleConnections.get(client) ?? server.soleConnectionOf(client);
      soleConnections.set(client, this.sole);
    }
  }

  get hasReplicas(): boolean {
    return this.replicas.length > 0 && this.replicas.every(({ session }) => this.server.isPool(session.client));
  }

  async connect(replica: boolean): Promise<DriverConnection> {
    const { driver } = this.server;
    // Asking for a builder lets the user's own function choose the replica.
    const { client, logger } = replica ? this.db.select().session : this.primary.session;
    const { native, giveBack } =
      this.sole && !replica
        ? { native: this.sole, giveBack() {} }
        : await TransactionContext.detach(() => this.server.take(client));
    const release = (broken: boolean): void => {
      if (broken) driver.close?.(native);
      giveBack();
    };
    return driver.borrow(native, { release, log: (sql) => logger.logQuery(sql, []) }, this.options);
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

  /** A replica's statements stay on the replica unless they are in a transaction, or need a tenant's settings. */
  private gateFor(db: DrizzleDatabase): DrizzleGate | undefined {
    const gate = this.host.adapter.gate();
    return db === this.primary || gate?.transactional || gate?.setsTenant ? gate : undefined;
  }

  /** A prepared statement keeps the client that it was made with, so it is the client that must join. */
  private joinClient(db: DrizzleDatabase): () => void {
    const client = db.session.client as Client;
    if (db !== this.primary && client === this.poolKey) return () => undefined;
    return undoAll(
      this.server.isPool(client) ? this.guard(client) : undefined,
      ...this.server.methods.map((method) =>
        overrideMethod(client, method, (original) => (...args) => {
          const gate = (args[0] as { submit?: unknown } | undefined)?.submit ? undefined : this.gateFor(db);
          if (!gate) return original(...args);
          const done = typeof args.at(-1) === 'function' ? (args.pop() as Client[string]) : undefined;
          const sending = this.send(gate, method, args[0], args[1]);
          const sent = gate.transactional ? sending : sending.finally(() => gate.release());
          return done ? void sent.then((result) => done(null, result), done) : sent;
        }),
      ),
    );
  }

  private guard(pool: object): () => void {
    const [lender, method] = this.server.lenderOf(pool);
    return guardPool(this.host.adapter, lender as Client, method, {
      remedy:
        'Use the database object that DrizzleTransactionAdapter was given, and prepare a statement for iterator() ' +
        'in onModuleInit. To work outside the transaction, use NOT_SUPPORTED.',
    });
  }

  private joinSession(db: DrizzleDatabase): () => void {
    const gateNow = (): DrizzleGate | undefined => this.gateFor(db);
    const cache = cacheOf(db.session);
    return undoAll(
      cache && joinCache(cache, gateNow),
      overrideShared(db.session, 'prepareQuery', ({ gate }, original, query, ...rest) =>
        joinPreparedQuery(original(query, ...rest), query.sql, this.host.adapter, gate ? () => gate : gateNow),
      ),
    );
  }

  private joinTransactions(): () => void {
    return overrideMethod(this.primary, 'transaction', (original) => (work, config) => {
      const { adapter } = this.host;
      const gate = adapter.gate();
      const leftToDrizzle =
        unsupportedIn(config) && !adapter.sharedConnection && !gate?.transactional && !gate?.setsTenant;
      const transactions = leftToDrizzle ? undefined : this.host.transactions();
      return transactions ? this.transaction(transactions, work, config) : original(work, config);
    });
  }

  private send(gate: DrizzleGate, method: string, query: unknown, values: unknown): Promise<unknown> {
    const { text, sql = text ?? '' } = (typeof query === 'string' ? { text: query } : query) as Record<string, string>;
    return this.host.adapter.send(gate, sql, (connection) => this.server.call(connection, method, query, values));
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
    const client: Client = {};
    for (const method of this.server.methods)
      client[method] = (query, values) => this.send(gate, method, query, values);
    const cache = this.cache ? cacheOn(this.cache, gate) : session.cache;
    const tx = this.server.newTransaction(dialect, Object.assign(Object.create(session), { client, gate, cache }));
    tx.transaction = (work, config) => this.transaction(gate, work, config);
    return tx;
  };
}

/** These settings belong to BEGIN itself, which only Drizzle's own transaction can spell. */
function unsupportedIn(config: TransactionConfig | undefined): string | undefined {
  return (['deferrable', 'withConsistentSnapshot'] as const).find((setting) => config?.[setting]);
}
