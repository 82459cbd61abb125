import { TransactionContext, type Gate, type SideConnection } from '@oncommit/core';
import { overrideMethod, sqlite, type PgConnectionOptions } from '@oncommit/sql';
import {
  beginOptionsOf,
  borrowFromKysely,
  kyselyLending,
  openSideConnectionOf,
  poolSizeOf,
  undoAll,
  type Driver,
  type KyselyLending,
} from '@oncommit/sql/kit';
import {
  checkConnection,
  checkKysely,
  type ConnectionOptions,
  type Executor,
  type KyselyDriverConnection,
  type KyselyInstance,
} from '../orm/kysely-internals.js';
import { assertSameSessionContext } from '../orm/session-context.js';
import { contextOn, joinKysely, type KyselyAdapter, type KyselyGate } from './joined-kysely.js';
import type { Ambient, Connection, Server } from './server.js';

/** What all adapters know of one Kysely instance. */
interface Known {
  /** A copy of its executor from before the overrides. */
  readonly executor: Executor;
  pool?: object;
  lending?: KyselyLending;
}

const instances = new WeakMap<KyselyInstance, Known>();
/** The gate of each context. It is a property, since a WeakMap would keep each transaction's objects longer. */
const GATE = Symbol('gate');

/** The default of both `pg` and `mysql2`. */
const USUAL_POOL_SIZE = 10;

const REMEDY =
  'Call getKysely() where it is used, and not before the application has started. To work outside the transaction, ' +
  'use NOT_SUPPORTED.';

/** A server of MikroORM 7, which makes a new Kysely instance and pool whenever it connects. */
export class KyselyServer implements Server {
  /** MikroORM 7 connects at its first statement, and so at the probe. */
  readonly isOpen = true;
  private latest: { readonly client: KyselyInstance; readonly pool: object } | undefined;

  constructor(
    private readonly connection: KyselyDriverConnection,
    private readonly driver: Driver,
    private readonly adapter: KyselyAdapter,
    private readonly options: PgConnectionOptions,
  ) {
    checkConnection(connection);
  }

  get poolSize(): number {
    if (this.isSqlite) return 1;
    if (this.latest) return poolSizeOf(this.latest.pool);
    const { config } = this.connection;
    const { max, connectionLimit } = config.get('driverOptions') ?? {};
    return max ?? connectionLimit ?? config.get('pool')?.max ?? USUAL_POOL_SIZE;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.isSqlite ? undefined : async () => openSideConnectionOf(this.adapter, (await this.open()).pool);
  }

  async open(): Promise<Required<Known>> {
    const pool = await TransactionContext.detach(() => this.connection.getNativeClient());
    const client = this.connection.getClient();
    const known = knownOf(client);
    if (this.latest?.client !== client) this.latest = { client, pool };
    known.pool = pool;
    known.lending ??= kyselyLending(known.executor, pool, this.driver, REMEDY);
    return known as Required<Known>;
  }

  async connect(): Promise<Connection> {
    const { lending } = await this.open();
    const log = (sql: string): void => this.connection.logQuery(sql);
    return borrowFromKysely(lending, this.driver, log, this.options);
  }

  contextFor(gate: Gate<Connection>): unknown {
    const on = (client: KyselyInstance): object =>
      Object.assign(contextOn(client, this.adapter, gate as KyselyGate), { [GATE]: gate });
    // A context takes nothing from its instance's pool, so one that has been closed will do.
    if (this.latest) return on(this.latest.client);
    // MikroORM has yet to connect, which it does before it uses a context.
    let made: object | undefined;
    return new Proxy(
      {},
      {
        get: (_, key) => {
          if (key === GATE || key === 'then') return key === GATE ? gate : undefined;
          const value: unknown = Reflect.get((made ??= on(this.connection.getClient())), key);
          return typeof value === 'function' ? value.bind(made) : value;
        },
      },
    );
  }

  join(ambient: Ambient): () => void {
    const gateNow = (): KyselyGate | undefined => ambient.gate() as KyselyGate | undefined;
    return undoAll(this.joinClients(gateNow), this.joinTransactions(gateNow), this.joinDumps(gateNow));
  }

  private get isSqlite(): boolean {
    return this.driver.dialect === sqlite;
  }

  private joinClients(gateNow: () => KyselyGate | undefined): () => void {
    const { connection, adapter } = this;
    let joined: { client: KyselyInstance; leave(): void; unguard?(): void } | undefined;
    let connecting = 0;
    const leave = (): void => {
      joined?.unguard?.();
      joined?.leave();
      joined = undefined;
    };
    // What MikroORM sends as it connects must not wait for a turn that its caller may have.
    const gateOnceConnected = (): KyselyGate | undefined => {
      const gate = gateNow();
      return connecting > 0 && !gate?.transactional ? undefined : gate;
    };
    const joinClient = (): void => {
      const client = connection.getClient();
      if (joined?.client === client) return;
      leave();
      knownOf(client);
      joined = { client, leave: joinKysely(client, adapter, gateOnceConnected) };
    };
    const guardPool = async (): Promise<void> => {
      const { lending } = await this.open();
      if (joined && joined.client === this.latest?.client) joined.unguard ??= lending.guard(adapter);
    };

    if (connection.connected) {
      joinClient();
      // The probe opens the server too, and reports any failure.
      guardPool().catch(() => undefined);
    }
    return undoAll(
      leave,
      overrideMethod(connection, 'initClient', (original) => () => original().then(joinClient)),
      overrideMethod(connection, 'connect', (original) => async (options) => {
        connecting++;
        await TransactionContext.detach(() => original(options)).finally(() => connecting--);
        await guardPool();
      }),
    );
  }

  /** Inside a transaction, the one that MikroORM puts around a fork's flush is NESTED. */
  private joinTransactions(gateNow: () => KyselyGate | undefined): () => void {
    const enclosing = ({ ctx, sessionContext }: ConnectionOptions): KyselyGate | undefined => {
      const gate = ctx ? (ctx as { [GATE]?: KyselyGate })[GATE] : gateNow();
      if (!gate?.transactional) return undefined;
      assertSameSessionContext(sessionContext, gate.session);
      return gate;
    };
    return undoAll(
      overrideMethod(this.connection, 'begin', (original) => async (options = {}) => {
        enclosing(options);
        return original(options);
      }),
      overrideMethod(this.connection, 'transactional', (original) => async (work, options = {}) => {
        const gate = enclosing(options);
        if (!gate) return original(work, options);
        const settings = { ...beginOptionsOf(options), readOnly: options.readOnly };
        return gate.transaction(settings, (session) => work((session as { context?: unknown }).context));
      }),
    );
  }

  /** On SQLite a dump goes straight to the database, past Kysely. */
  private joinDumps(gateNow: () => KyselyGate | undefined): (() => void) | undefined {
    if (!this.isSqlite) return undefined;
    return overrideMethod(this.connection, 'executeDump', (original) => async (dump) => {
      await this.open();
      const gate = gateNow();
      return gate ? this.adapter.send(gate, dump, () => original(dump)) : original(dump);
    });
  }
}

function knownOf(client: KyselyInstance): Known {
  let known = instances.get(client);
  if (!known) {
    checkKysely(client);
    instances.set(client, (known = { executor: client.getExecutor().withPlugins([]) }));
  }
  return known;
}
