import {
  TransactionContext,
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type SideConnection,
} from '@oncommit/core';
import { overrideMethod, SqlAdapter, type SqlConnection } from '@oncommit/sql';
import {
  beginOptionsOf,
  borrowFromKysely,
  checkOptions,
  GatedKyselyConnection,
  HandleSession,
  KYSELY_DERIVING_METHODS,
  kyselyClientOf,
  kyselyProviderOn,
  openSideConnectionOf,
  poolSizeOf,
  undoAll,
  type DriverConnection,
  type Probe,
} from '@oncommit/sql/kit';
import {
  type DatabaseConnection,
  CompiledQuery,
  sql,
  Transaction,
  type Kysely,
  type TransactionBuilder,
  type TransactionSettings,
} from 'kysely';
import type { Access, AnyKysely } from './access.js';
import { borrowingThrough } from './borrowing.js';
import { inspectedAccess } from './inspected-access.js';
import { checkExecutor } from './kysely-internals.js';
import { poolAccess } from './pool-access.js';

type Connection = DriverConnection & { readonly kysely: DatabaseConnection };

export interface KyselyAdapterOptions {
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
  /** The pool that the dialect was given, or on SQLite its database. Without it, `node:inspector` is used to find it. */
  pool?: object;
}

// All adapters of one instance share these, since only the first one's overrides are installed.
const accesses = new WeakMap<object, Access>();
const joinedInstances = new WeakSet<AnyKysely>();

/** The default of both `pg` and `mysql2`. */
const USUAL_POOL_SIZE = 10;

/** Makes a Kysely instance, its builders and the instances derived from it join the current transaction. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a Kysely instance is invariant in its tables
export class KyselyTransactionAdapter<Client extends Kysely<any> = Kysely<any>> extends SqlAdapter<Client, Connection> {
  readonly client: Client;
  private readonly access: Access;

  constructor(
    db: Client,
    private readonly options: KyselyAdapterOptions = {},
  ) {
    if (typeof db?.getExecutor !== 'function' || db.isTransaction) {
      throw new TransactionSetupError('KyselyTransactionAdapter needs a Kysely instance. Is it in the `inject` list?');
    }
    checkOptions('KyselyTransactionAdapter', options, 'fuseBegin', 'prepare', 'pool');
    checkExecutor(db);
    // Every instance that derives from another shares its dialect adapter.
    const { adapter: family } = db.getExecutor();
    const access =
      accesses.get(family) ?? (options.pool === undefined ? inspectedAccess(db) : poolAccess(db, options.pool));
    accesses.set(family, access);
    super(access.driver.dialect);
    this.client = db;
    this.access = access;
  }

  override get poolKey(): object {
    return this.client.getExecutor().adapter;
  }

  get poolSize(): number {
    if (this.sharedConnection) return 1;
    const pool = this.access.pool();
    return pool ? poolSizeOf(pool) : USUAL_POOL_SIZE;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    if (this.sharedConnection) return undefined;
    return async () => {
      await TransactionContext.detach(this.access.init);
      return openSideConnectionOf(this, this.access.pool() as object);
    };
  }

  async connect(): Promise<Connection> {
    const { access } = this;
    const log = access.log?.isLevelEnabled('query') ? this.logCommand : undefined;
    return borrowFromKysely(access, access.driver, log, this.options);
  }

  openSession(gate: Gate<Connection>): AdapterSession<Connection> {
    return new HandleSession(gate, this.handleOn);
  }

  override async prepareToBorrow(): Promise<(lent: SqlConnection) => Connection> {
    const own = await this.connect();
    const client = kyselyClientOf(own);
    own.release(true);
    return borrowingThrough(own.kysely, client);
  }

  protected override install(): () => void {
    const { provider, props } = this.access;
    const onGated = (
      key: keyof typeof props.driver,
      run: (on: GatedKyselyConnection, argument: never) => Promise<void>,
    ) =>
      overrideMethod(props.driver, key, (original) => {
        const call = original as (...args: unknown[]) => Promise<void>;
        return ((on: unknown, ...rest: unknown[]) =>
          on instanceof GatedKyselyConnection ? run(on, rest[0] as never) : call(on, ...rest)) as never;
      });
    return undoAll(
      overrideMethod(provider, 'provideConnection', (original) => (consumer, ...rest) => {
        const gate = this.gate();
        return gate ? new GatedKyselyConnection(this, gate).provide(consumer) : original(consumer, ...rest);
      }),
      onGated('beginTransaction', (on, settings) => on.begin(beginOptionsOf(settings))),
      onGated('commitTransaction', (on) => on.end('commit')),
      onGated('rollbackTransaction', (on) => on.end('rollback')),
      onGated('savepoint', (on, name) => on.begin({}, name)),
      onGated('releaseSavepoint', (on, name) => on.end('commit', name)),
      onGated('rollbackToSavepoint', (on, name) => on.end('rollback', name).then(() => on.begin({}, name))),
      this.access.guard(this),
      this.joinClient(),
    );
  }

  /** For an instance that was derived before another adapter installed the overrides on its original. */
  protected override installations(): [object, () => (() => void) | undefined][] {
    return [[this.client, () => this.joinClient()]];
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    // A plugin may need a request's context, or fail on a statement that names no table.
    const db = this.client.withoutPlugins();
    await probe('a sql template', () => sql`SELECT 1`.execute(db));
    await probe('a builder', () => db.selectNoFrom(sql.lit(1).as('one')).execute());
    await probe('transaction()', () => this.client.transaction().execute(async () => {}));
    await probe('startTransaction()', async () => (await db.startTransaction().execute()).rollback().execute());
  }

  /** An instance that was derived from a joined one has its overrides already. */
  private joinClient(): (() => void) | undefined {
    const { client } = this;
    if (joinedInstances.has(client)) return undefined;
    return undoAll(this.access.redirectStatements?.(client), this.joinTransactions(client));
  }

  /** The callback form needs the callback itself, which the driver never sees. */
  private joinTransactions(db: AnyKysely): () => void {
    const derivable = db as unknown as Record<string, (...args: unknown[]) => AnyKysely>;
    joinedInstances.add(db);
    return undoAll(
      () => void joinedInstances.delete(db),
      this.access.redirectTransactions?.(db),
      overrideMethod(db, 'transaction', (original) => () => this.transactionBuilder(db, original(), {})),
      ...KYSELY_DERIVING_METHODS.filter((key) => key in db).map((key) =>
        overrideMethod(derivable, key, (original) => (...args) => {
          const derived = original(...args);
          this.joinTransactions(derived);
          return derived;
        }),
      ),
    );
  }

  private transactionBuilder(db: AnyKysely, own: TransactionBuilder<unknown>, settings: TransactionSettings) {
    const builder: Pick<typeof own, 'setAccessMode' | 'setIsolationLevel' | 'execute'> = {
      setAccessMode: (accessMode) =>
        this.transactionBuilder(db, own.setAccessMode(accessMode), { ...settings, accessMode }),
      setIsolationLevel: (isolationLevel) =>
        this.transactionBuilder(db, own.setIsolationLevel(isolationLevel), { ...settings, isolationLevel }),
      execute: (callback) =>
        this.transactions?.transaction(beginOptionsOf(settings), (session) =>
          callback(this.handleOn((session as HandleSession<Connection, unknown>).gate, db)),
        ) ?? own.execute(callback),
    };
    return builder as typeof own;
  }

  private readonly handleOn = (gate: Gate<Connection>, db = this.client as AnyKysely): Transaction<unknown> => {
    const executor = db.getExecutor().withConnectionProvider(kyselyProviderOn(this, gate));
    return new Transaction({ ...this.access.props, executor });
  };

  private readonly logCommand = (command: string): void => {
    const event = { level: 'query', query: CompiledQuery.raw(command), queryDurationMillis: 0 } as const;
    this.access.log?.query(() => event).catch(() => undefined);
  };
}
