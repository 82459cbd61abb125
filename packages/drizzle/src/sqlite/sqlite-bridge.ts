import { IllegalTransactionStateError } from '@oncommit/core';
import { overrideMethod, sqlite, SqliteConnection, type SqliteDatabase } from '@oncommit/sql';
import { overrideShared, undoAll, type DriverConnection } from '@oncommit/sql/kit';
import { handleFor, type Bridge, type BridgeHost, type Override, type Transactions } from '../orm/bridge.js';
import {
  checkSqliteParts,
  databasesOf,
  newSqliteTransaction,
  rethrowUnwrapped,
  type DrizzleDatabase,
  type DrizzleGate,
  type OrmSession,
  type SyncSession,
  type Work,
} from '../orm/drizzle-internals.js';
import { scheduleAwaitedBuilders, scheduleExecute } from './awaited-builders.js';
import { SqliteSession } from './sqlite-session.js';

type Prepared = Record<'run' | 'all' | 'get' | 'values' | 'execute', (values?: object) => object>;

const SYNCHRONOUS = ['run', 'all', 'get', 'values'] as const;

/** Who is using a SQLite connection. All adapters on it share this. */
interface Usage {
  borrowed: boolean;
  /** Whose synchronous code has the connection right now: one of Drizzle's statements, or a scope's callback. */
  turn: 'statement' | SqliteSession | undefined;
}

const usages = new WeakMap<SqliteDatabase, Usage>();

/** Drizzle on better-sqlite3, whose calls are synchronous. */
export class SqliteBridge implements Bridge {
  readonly pool = undefined;
  readonly hasReplicas = false;
  private readonly session: SyncSession;
  private readonly native: SqliteDatabase;
  private readonly usage: Usage;

  constructor(
    private readonly host: BridgeHost,
    private readonly db: DrizzleDatabase,
  ) {
    databasesOf(db).forEach(checkSqliteParts);
    this.session = db.session as SyncSession;
    this.native = db.session.client as SqliteDatabase;
    this.usage = usages.get(this.native) ?? { borrowed: false, turn: undefined };
    usages.set(this.native, this.usage);
  }

  get poolKey(): object {
    return this.native;
  }

  async connect(): Promise<DriverConnection> {
    const log = (sql: string): void => this.withTurn('statement', () => this.session.logger.logQuery(sql, []));
    this.usage.borrowed = true;
    return new SqliteConnection(this.native, { log, release: () => void (this.usage.borrowed = false) });
  }

  openSession(gate: DrizzleGate): SqliteSession {
    return new SqliteSession(gate, this.handleOn);
  }

  /** The connection itself stays as it is, since its synchronous calls cannot wait for a turn. */
  install(): undefined {
    return undefined;
  }

  overrides(): Override[] {
    const builders = databasesOf(this.db).map((db): Override => [
      db,
      () => scheduleAwaitedBuilders(db, (work) => this.schedule(db.session, work)),
    ]);
    return [...builders, [this.session, () => this.joinSession()]];
  }

  private joinSession(): () => void {
    const { session, db } = this;
    return undoAll(
      overrideShared(session, 'prepareQuery', (self, original, query, ...rest) =>
        this.joinPrepared(self, original(query, ...rest) as Prepared, query.sql),
      ),
      session.count &&
        overrideShared(session as Required<SyncSession>, 'count', (self, original, query) =>
          this.schedule(self, () => original(query)),
        ),
      overrideShared(session, 'run', (_, original, query) => {
        try {
          return original(query);
        } catch (error) {
          return rethrowUnwrapped(error as Error);
        }
      }),
      // Every statement tells the logger just before it runs, even one that was prepared before all this.
      overrideMethod(session.logger, 'logQuery', (original) => (sql, parameters) => {
        this.assertMayRun(sql);
        original(sql, parameters);
      }),
      overrideMethod(db.$primary ?? db, 'transaction', (original) => (work, config) => {
        const gate = this.host.adapter.gate();
        const transactions = this.host.transactions();
        if (transactions && (gate?.transactional || isAsync(work))) return this.transaction(transactions, gate, work);
        this.assertMayRun('');
        return original(work, config);
      }),
    );
  }

  private joinPrepared(session: OrmSession, prepared: Prepared, sql: string): Prepared {
    for (const method of SYNCHRONOUS) {
      const original = prepared[method];
      prepared[method] = (values) => {
        const gate = this.gateOf(session);
        const run = (): object => original.call(prepared, values);
        if (!gate?.transactional || this.hasTurn(gate)) return run();
        const running = this.schedule(session, run, sql);
        return (gate.session as SqliteSession).defer(method, running, () => method === 'run') as object;
      };
    }
    const { execute } = prepared;
    prepared.execute = (values) => {
      const result = execute.call(prepared, values);
      scheduleExecute(result, (work) => this.schedule(session, work, sql));
      return result;
    };
    return prepared;
  }

  /** The callback has the turn until its first `await`, so a synchronous one gets real results. */
  private transaction(transactions: Transactions, outer: DrizzleGate | undefined, work: Work): unknown {
    const nest = (): Promise<unknown> =>
      transactions.transaction({}, async (session) => {
        const { gate } = session as SqliteSession;
        const handle = handleFor(this.db, session as SqliteSession, this.handleOn);
        const [result] = await gate.execute(async () => [this.withTurn(session as SqliteSession, () => work(handle))]);
        return result;
      });
    if (!outer?.transactional) return nest();
    const scope = outer.session as SqliteSession;
    if (isAsync(work)) return nest();
    if (!this.hasTurn(outer)) return scope.defer('transaction', nest(), (result) => result === undefined);
    // Inside a transaction, better-sqlite3's own makes a savepoint.
    return (this.native as unknown as { transaction(work: Work): Work }).transaction(work)(
      handleFor(this.db, scope, this.handleOn),
    );
  }

  private async schedule(session: OrmSession, work: () => unknown, sql = ''): Promise<unknown> {
    const gate = this.gateOf(session);
    if (!gate || this.hasTurn(gate)) return work();
    const sending = this.host.adapter.send(gate, sql, async () => this.withTurn('statement', work));
    return sending.finally(() => gate.release());
  }

  private gateOf(session: OrmSession): DrizzleGate | undefined {
    return session.gate ?? this.host.adapter.gate();
  }

  private hasTurn(gate: DrizzleGate): boolean {
    return this.usage.turn === 'statement' || (this.usage.turn !== undefined && this.usage.turn === gate.session);
  }

  private withTurn<T>(holder: 'statement' | SqliteSession, work: () => T): T {
    const before = this.usage.turn;
    this.usage.turn = holder;
    try {
      return work();
    } finally {
      this.usage.turn = before;
    }
  }

  private assertMayRun(sql: string): void {
    const { usage, native } = this;
    if (usage.turn === 'statement') return;
    const gate = this.host.adapter.gate();
    if (gate?.refusal) throw gate.refusal;
    if (gate?.transactional && !this.hasTurn(gate)) {
      throw refusal(
        'A statement that was prepared before the application started cannot wait for its turn in a transaction. ' +
          'Prepare it in onModuleInit, or run it in a synchronous db.transaction() callback.',
      );
    }
    if (gate?.transactional && (!native.inTransaction || sqlite.transactionEnders.test(sql))) {
      throw refusal(
        'A statement in db.transaction() would end the transaction, or came after SQLite had. Let errors propagate.',
      );
    }
    if (gate?.setsTenant) {
      throw refusal(
        'A synchronous call under a tenant cannot wait for tenancy.onBegin. Await the builder without run(), all() or get().',
      );
    }
    if (!gate?.transactional && this.usage.borrowed && native.inTransaction) {
      throw refusal(
        "A synchronous call came while a transaction holds SQLite's only connection, and cannot wait for it. " +
          'Await the builder without run(), all() or get(), or make the call in a @Transactional method.',
      );
    }
  }

  private readonly handleOn = (gate: DrizzleGate): DrizzleDatabase => {
    const session = Object.assign(Object.create(this.session), { gate });
    const tx = newSqliteTransaction(this.db.dialect, session);
    scheduleAwaitedBuilders(tx, (work) => this.schedule(session, work));
    tx.transaction = (work) => this.transaction(gate, gate, work);
    return tx;
  };
}

function isAsync(work: Work): boolean {
  return work?.constructor.name === 'AsyncFunction';
}

function refusal(message: string): IllegalTransactionStateError {
  return new IllegalTransactionStateError(message);
}
