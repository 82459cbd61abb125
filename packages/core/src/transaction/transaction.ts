import type { SqlExecutor } from '../adapter/adapter-connection.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import type { Lease } from '../connections/lease.js';
import type { PoolGuard } from '../connections/pool-guard.js';
import { inFrame, type Frame } from '../context/frame.js';
import { TransactionError } from '../errors.js';
import type { IsolationLevel } from '../options/transaction-options.js';
import type { Plan } from '../options/plan.js';
import type { Database } from '../propagation/database.js';
import { CommitWriters, type Statement } from './commit-writers.js';
import { announceEnd, reportOrmHook } from './completion.js';
import { Hooks, type CompletionStatus } from './hooks.js';
import { Link, ROLLBACK_GRACE } from './link.js';
import { timeoutError, unknownCommitError } from './scope-errors.js';
import { ScopeGate } from './scope-gate.js';
import { Scope } from './scope.js';
import { settle } from './settle.js';
import { assertUsable, send } from './statements.js';

export interface Origin {
  readonly frame: Frame | undefined;
  /** A transaction that was committing when this work started from it. The work counts only if that succeeds. */
  readonly after?: Transaction | undefined;
  /** A connection that the caller holds already. */
  readonly lease?: (() => Promise<Lease>) | undefined;
}

/** A database transaction. It takes no connection until its first statement. */
export class Transaction extends Scope {
  readonly transaction = this;
  readonly parent = undefined;
  readonly holdsTurn = true;
  readonly pool: PoolGuard;
  readonly link: Link;
  readonly isolation: IsolationLevel;
  /** Awaited before a connection is asked for, so that background work can keep to a share of the pool. */
  admit: (() => Promise<void> | undefined) | undefined;
  /** Forgotten at the end, or a method that schedules its own next call would keep all its transactions alive. */
  after: Transaction | undefined;
  private ownHooks: Hooks | undefined;
  private ownWriters: CommitWriters | undefined;
  private announcedCommit = false;
  private commitSent = false;
  private undoing: Promise<void> | undefined;
  private onEnd: (() => void)[] | undefined;
  private readonly deadline: number | undefined;
  private savepoints = 0;

  constructor(
    database: Database,
    private readonly plan: Plan,
    origin: Origin,
  ) {
    super(database, plan.label, origin.frame);
    const { replica, timeout, readOnly, isolation = database.adapter.preferredIsolation } = plan.owning;
    this.after = origin.after;
    this.isolation = isolation ?? database.adapter.defaultIsolation;
    this.link = new Link(this, { isolation, readOnly }, origin.lease);
    this.pool = replica && database.adapter.hasReplicas ? database.replicas : database.primary;
    this.deadline = timeout === undefined ? undefined : performance.now() + timeout;
    database.transactionStarted();
    database.monitor.record('begin', this);
  }

  get session(): AdapterSession {
    return (this.ownSession ??= this.database.adapter.openSession(new ScopeGate(this)));
  }

  get hooks(): Hooks {
    return (this.ownHooks ??= new Hooks());
  }

  get writers(): CommitWriters {
    return (this.ownWriters ??= new CommitWriters());
  }

  /** Whether it has a connection, or a place in the queue for one, that it keeps while users' code runs. */
  get holdsConnection(): boolean {
    return this.link.wanted && this.state === 'open';
  }

  nextSavepointName(): string {
    return `oncommit_${++this.savepoints}`;
  }

  open(): Lease | Promise<Lease> {
    return this.link.open();
  }

  assertConnected(): void {
    this.link.assertAlive();
  }

  get hasLastWork(): boolean {
    if (this.doomed) return false;
    if (this.ownHooks?.waitingBeforeCommit) return true;
    const sendsSql = this.link.lease !== undefined || this.ownWriters !== undefined;
    return sendsSql && !this.announcedCommit && this.session.beforeCommit !== undefined;
  }

  async runLastWork(): Promise<void> {
    // Hooks read and react to the method's writes, so the ORM sends those first.
    await this.flush();
    if (this.ownHooks?.waitingBeforeCommit) return this.ownHooks.runBeforeCommit(this);
    this.announcedCommit = true;
    await inFrame(this.frame, () => this.session.beforeCommit?.());
  }

  seal(): void {
    this.state = 'committing';
    this.turn.refuseWaiting();
  }

  async commit(): Promise<void> {
    if (this.after) await this.after.committed(this.label);
    const settling = settle(this);
    if (settling) await settling;
    if (this.state !== 'committing') return this.undoing;
    const writing = this.ownWriters?.write(this.writerExecutor());
    if (writing) await writing;
    const posted = this.ownWriters?.posted.pop();
    const last = posted && (await this.sendUnlessFused(posted));

    assertUsable(this);
    // A timer cannot fire while synchronous work runs, so the clock decides.
    if (this.deadline !== undefined && performance.now() >= this.deadline) throw timeoutError(this.plan, 'owning');
    this.commitSent = true;
    const { lease } = this.link;
    try {
      if (lease) await lease.run((on) => (last && on.commitAfter?.(...last)) ?? on.commit());
    } catch (cause) {
      if (cause instanceof TransactionError || lease?.connection.isRefusal(cause)) {
        this.commitSent = false;
        throw cause;
      }
      this.end('unknown', true);
      throw (this.failure = unknownCommitError(this, cause));
    }
    this.end('committed', false);
    this.ownWriters?.committed();
  }

  /** Returns the statement if it can travel with COMMIT. Then no deadline could stop it, so there must be none. */
  private sendUnlessFused(statement: Statement): Promise<Statement | undefined> {
    return send(this, async (connection) => {
      if (connection.commitAfter && this.deadline === undefined) return statement;
      return void (await connection.query(...statement));
    });
  }

  private writerExecutor(): SqlExecutor {
    return { query: async (sql, parameters) => send(this, (connection) => connection.query(sql, parameters)) };
  }

  /** Once COMMIT is sent, a deadline can no longer stop the transaction. */
  get unstoppable(): boolean {
    return this.commitSent;
  }

  rollback(error: unknown, grace = ROLLBACK_GRACE): Promise<void> {
    return (this.undoing ??= this.commitSent ? Promise.resolve() : this.undo(error, grace));
  }

  private async undo(error: unknown, grace: number): Promise<void> {
    this.markRolledBack(error);
    const { lease } = this.link;
    if (!lease) return this.end('rolled-back', false);
    await this.ownSession?.beforeRollback?.().catch((failure) => reportOrmHook(this, failure));
    this.end('rolled-back', !(await this.link.rollback(lease, grace)));
  }

  private end(status: CompletionStatus, broken: boolean): void {
    this.state = status;
    this.database.transactionEnded();
    this.after = undefined;
    this.link.release(broken);
    this.database.monitor.record(status === 'committed' ? 'commit' : status === 'unknown' ? status : 'rollback', this);
    for (const resume of this.onEnd ?? []) resume();
  }

  complete(): Promise<void> | undefined {
    const { ownHooks: hooks, ownSession: session } = this;
    return hooks || session?.ended ? announceEnd(this, session, hooks) : undefined;
  }

  /** Resolves once it has committed. `what` is the work that gets an error if it has not. */
  async committed(what: string): Promise<void> {
    if (this.state === 'committing') await new Promise<void>((resolve) => (this.onEnd ??= []).push(resolve));
    if (this.state !== 'committed') throw this.closedError(what);
  }
}
