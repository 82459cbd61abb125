import { ignore, within } from '@oncommit/resilience/internal';
import type { BeginOptions } from '../adapter/adapter-connection.js';
import type { AdapterSession, CompletionStatus } from '../adapter/transaction-adapter.js';
import { TransactionError, type CommitUnknownError } from '../common/errors.js';
import type { Checkout } from '../connections/checkout.js';
import type { Holder, Pool } from '../connections/pool.js';
import type { Plan } from '../options/plan.js';
import type { IsolationLevel } from '../options/transaction-options.js';
import { refuseTenant } from '../tenancy/tenancy.js';
import { statedTenantOn, tenantFrame } from '../tenancy/tenant-frames.js';
import { CommitWriters } from './commit-writers.js';
import { connectionObserverOn, holdersAround, inFrame, withBypass, type Frame } from './frame.js';
import { Hooks } from './hooks.js';
import { LastStatements } from './last-statements.js';
import type { Resource } from './resource.js';
import { endedEarlyError, timeoutError, unknownCommitError } from './scope-errors.js';
import type { ScopeOptions } from './scope-view.js';
import { Scope } from './scope.js';

/** How long a rollback lets a sibling's running statement go on, before it is stopped. */
export const ROLLBACK_GRACE = 1000;

/** Where a transaction starts from. */
export interface Origin {
  readonly frame: Frame | undefined;
  /** A transaction that was committing when this work started from it. The work counts only if that succeeds. */
  readonly after?: Transaction | undefined;
  /** Gives a connection that the caller holds already. */
  readonly checkOut?: (() => Promise<Checkout>) | undefined;
  /** The adapter's proof that the ORM joins, if that is still under way. The work counts only if it succeeds. */
  readonly proof?: Promise<void> | undefined;
}

/** A database transaction, from BEGIN to the hooks after its end. It takes no connection until its first statement. */
export class Transaction extends Scope {
  readonly transaction = this;
  readonly parent = undefined;
  protected readonly holdsTurn = true;
  readonly isolation: IsolationLevel;
  readonly tenant: string | undefined;

  private readonly pool: Pool;
  readonly beginOptions: BeginOptions;
  private readonly deadline: number | undefined;
  private readonly admit: ScopeOptions['admit'];
  /** Forgotten at the end, or a method that schedules its own next call would keep all its transactions alive. */
  private origin: Origin | undefined;
  /** Set once a connection is asked for, once BEGIN is on its way, and once statements may follow it. */
  private opening: Promise<Checkout> | undefined;
  private checkout: Checkout | undefined;
  private begun = false;
  private asHolder: Holder | undefined;
  private connectionLoss: { readonly error: unknown } | undefined;
  private earlyEnd: CommitUnknownError | undefined;
  private ownHooks: Hooks | undefined;
  private ownWriters: CommitWriters | undefined;
  private announcedCommit = false;
  private commitSent = false;
  private undoing: Promise<void> | undefined;
  private onEnd: (() => void)[] | undefined;
  private savepoints = 0;

  constructor(
    database: Resource,
    private readonly plan: Plan,
    origin: Origin,
    options?: ScopeOptions,
  ) {
    super(database, plan.label, origin.frame, options);
    const { replica, timeout, readOnly, isolation = database.adapter.preferredIsolation } = plan.owning;
    this.tenant = database.tenancy ? database.tenancy.tenant : refuseTenant(plan.label, origin.frame);
    this.origin = origin;
    this.admit = options?.admit;
    this.isolation = isolation ?? database.adapter.defaultIsolation;
    this.beginOptions = { isolation, readOnly };
    this.pool = replica && database.adapter.hasReplicas ? database.replicas : database.primary;
    this.deadline = timeout === undefined ? undefined : performance.now() + timeout;
    database.attachment.hold();
    database.monitor.record('begin', this);
  }

  get session(): AdapterSession {
    return (this.ownSession ??= this.database.adapter.openSession(this.database.gates.of(this)));
  }

  get hooks(): Hooks {
    return (this.ownHooks ??= new Hooks());
  }

  get writers(): CommitWriters {
    return (this.ownWriters ??= new CommitWriters());
  }

  nextSavepointName(): string {
    return `oncommit_${++this.savepoints}`;
  }

  // ---- BEGIN, and the connection

  open(): Checkout | Promise<Checkout> {
    return this.begun && this.checkout ? this.checkout : (this.opening ??= this.begin());
  }

  private async begin(): Promise<Checkout> {
    const { database, label, origin } = this;
    const holder = (this.asHolder = new TransactionHolder(this, this.pool));
    try {
      if (origin?.after) await origin.after.committed(label);
      if (this.admit) await this.admit();
      const { outer } = this.frame;
      const observer = connectionObserverOn(database, outer);
      const checkout = await (origin?.checkOut?.() ??
        this.pool.checkOut({ label, around: holdersAround(outer), holder, observer }));
      if (this.current === 'rolled-back') {
        checkout.release(false);
        throw this.closedError('A statement');
      }
      this.checkout = checkout;
      database.monitor.connected?.add(this);
      const { session, tenant, beginOptions } = this;
      const setup = tenant === undefined ? undefined : database.tenantSetup;
      const begin = (): Promise<void> | undefined =>
        setup ? setup.begin(checkout, beginOptions, tenant as string) : checkout.connection.begin(beginOptions);
      const yields = session.aroundBegin !== undefined || setup?.callsUsersCode;
      const beginning = yields
        ? database.gates.reentrant(checkout, this, () => session.aroundBegin?.(begin) ?? begin())
        : begin();
      if (beginning) await checkout.run(() => beginning, undefined, yields ? 'yields' : 'command');
      this.begun = true;
      return checkout;
    } catch (cause) {
      this.markRollbackOnly({ reason: 'it could not begin', cause, aborted: true });
      throw cause;
    }
  }

  /** Set while it has a connection, or a place in the queue for one, that it keeps while users' code runs. */
  get holder(): Holder | undefined {
    return this.current === 'open' ? this.asHolder : undefined;
  }

  get statements(): number {
    return this.checkout?.statements ?? 0;
  }

  /** Asks the database a question of our own, on the connection while that is idle. False if it cannot be asked. */
  async ask(question: (connection: Checkout['connection']) => Promise<boolean> | undefined): Promise<boolean> {
    const { checkout } = this;
    if (!checkout || checkout.busy || this.current !== 'open') return false;
    const asking = checkout.run(question, (error) => this.assess(error, checkout), 'command');
    return (await asking.catch(ignore)) === true;
  }

  /** Stops the statement that is running, if any. */
  interrupt(): void {
    void this.checkout?.stop(0);
  }

  loseConnection(error: unknown): void {
    this.connectionLoss ??= { error };
    this.markRollbackOnly({ reason: 'its connection was lost', cause: error, aborted: true });
  }

  /**
   * The error to report if the server says that one of the statements has ended the transaction. Whether that
   * committed the work cannot be told, and whatever followed would commit by itself.
   */
  endedEarly(cause?: unknown): CommitUnknownError | undefined {
    if (this.earlyEnd || !this.begun || !this.checkout?.connection.transactionEnded) return this.earlyEnd;
    this.earlyEnd = endedEarlyError(this, cause);
    this.markRollbackOnly({ reason: 'one of its statements ended it', cause: this.earlyEnd, aborted: true });
    this.markOutcomeUnknown();
    return this.earlyEnd;
  }

  assertIntact(): void {
    const ended = this.endedEarly();
    if (ended) throw ended;
    const failure = this.checkout?.failure;
    if (failure !== undefined) this.loseConnection(failure);
    if (this.connectionLoss) throw this.connectionLoss.error;
  }

  // ---- COMMIT

  protected get hasLastWork(): boolean {
    if (this.isRollbackOnly) return false;
    if (this.ownHooks?.waitingBeforeCommit) return true;
    const sendsSql = this.checkout !== undefined || this.ownWriters !== undefined;
    return sendsSql && !this.announcedCommit && this.session.beforeCommit !== undefined;
  }

  protected async runLastWork(): Promise<void> {
    // Hooks read and react to the method's writes, so the ORM sends those first.
    await this.flush();
    const { ownHooks: hooks } = this;
    if (hooks?.waitingBeforeCommit) return inFrame(this.frame, () => hooks.runBeforeCommit(this.label));
    this.announcedCommit = true;
    await inFrame(this.frame, () => this.session.beforeCommit?.());
  }

  protected seal(): void {
    this.current = 'committing';
    this.turn.refuseWaiting();
  }

  /** Each step is awaited only if it has a promise: the usual commit then takes no tick before it is sent. */
  async commit(): Promise<void> {
    if (this.origin?.after) await this.origin.after.committed(this.label);
    if (this.origin?.proof) await this.origin.proof;
    const settling = this.settle();
    if (settling) await settling;
    if (this.current !== 'committing') return this.rollbackAsked();
    const last = this.ownWriters && (await this.runWriters(this.ownWriters));

    this.assertUsable();
    // A timer cannot fire while synchronous work runs, so the clock decides.
    if (this.overdue) throw timeoutError(this.plan, 'owning');
    this.commitSent = true;
    const { checkout } = this;
    try {
      if (checkout) await checkout.run((on) => (last ? last.commit(on) : on.commit()), undefined, 'command');
    } catch (cause) {
      throw this.commitFailed(cause, checkout as Checkout, last);
    }
    this.end('committed', false);
    this.ownWriters?.committed();
  }

  /** The owner asked for the rollback, so it returns normally if that worked. */
  private async rollbackAsked(): Promise<void> {
    await this.undoing;
    if (this.earlyEnd) throw this.earlyEnd;
  }

  /** Only a COMMIT that was sent and not answered leaves the outcome unknown. Any other is followed by a rollback. */
  private commitFailed(cause: unknown, { connection, failure }: Checkout, last: LastStatements | undefined): unknown {
    const answered = connection.isRefusal(cause) || (cause instanceof TransactionError && cause !== failure);
    if (answered || connection.commitUnsent?.(cause)) {
      this.commitSent = false;
      if (!last?.failedWith(cause)) return cause;
      // The database stops a posted statement at the deadline.
      return this.overdue ? timeoutError(this.plan, 'owning') : last.explained(cause);
    }
    this.endedBy = unknownCommitError(this, cause);
    this.end('unknown', true);
    return this.endedBy;
  }

  private async runWriters(writers: CommitWriters): Promise<LastStatements> {
    const last = new LastStatements((statement) => this.send(statement, 'command'));
    const writing = writers.write(last);
    if (writing) await writing;
    await last.prepareCommit(this.deadline);
    return last;
  }

  private get overdue(): boolean {
    return this.deadline !== undefined && performance.now() >= this.deadline;
  }

  /** Once COMMIT is sent, a deadline can no longer stop the transaction. */
  get unstoppable(): boolean {
    return this.commitSent;
  }

  /** Resolves once it has committed. `what` is the work that gets an error if it has not. */
  async committed(what: string): Promise<void> {
    if (this.current === 'committing') await new Promise<void>((resolve) => (this.onEnd ??= []).push(resolve));
    if (this.current !== 'committed') throw this.closedError(what);
  }

  // ---- ROLLBACK

  rollback(error: unknown, grace = ROLLBACK_GRACE): Promise<void> {
    return (this.undoing ??= this.commitSent ? Promise.resolve() : this.undo(error, grace));
  }

  private async undo(error: unknown, grace: number): Promise<void> {
    this.markRolledBack(error);
    const { checkout } = this;
    if (!checkout) return this.end('rolled-back', false);
    await this.ownSession?.beforeRollback?.().catch((failure) => this.reportOrmHook(failure));
    const idle = await checkout.stop(grace);
    const ended = this.endedEarly(error);
    const confirmed = idle && (await this.sendRollback(checkout));
    if (ended) this.endedBy = ended;
    // Closing the connection rolls back too.
    this.end(ended ? 'unknown' : 'rolled-back', !confirmed);
  }

  private async sendRollback(checkout: Checkout): Promise<boolean> {
    if (this.connectionLoss || checkout.failure !== undefined) return false;
    const sending = checkout.run((connection) => connection.rollback(), undefined, 'command');
    const answered = sending.then(() => true).catch(() => false);
    return within(Math.max(this.database.waitTimeout, ROLLBACK_GRACE), answered, () => false);
  }

  // ---- Afterwards

  private end(status: CompletionStatus, broken: boolean): void {
    const { database, checkout } = this;
    this.current = status;
    this.origin = undefined;
    // The connection's next transaction must not be taken for this one.
    this.begun = false;
    database.attachment.letGo();
    if (checkout) database.monitor.connected?.delete(this);
    checkout?.release(broken);
    database.monitor.record(status === 'committed' ? 'commit' : status === 'unknown' ? status : 'rollback', this);
    for (const resume of this.onEnd ?? []) resume();
  }

  /** Tells the ORM, then users' hooks and listeners, how it ended. Its connection is back in the pool by now. */
  complete(): Promise<void> | undefined {
    const { ownHooks: hooks, ownSession: session, database } = this;
    if (!hooks && !session?.ended) return undefined;
    const status = this.current as CompletionStatus;
    // They run outside every transaction, but a suspended parent still waits for them, holding its connection.
    const { outer } = this.frame;
    const hidden = holdersAround(outer).length > 0 ? { outer, database: undefined, scope: undefined } : undefined;
    // They keep its tenant, even if the application's own context has moved on.
    const tenant = this.tenant === undefined ? statedTenantOn(outer) : { name: this.tenant };
    return inFrame(tenant ? tenantFrame<Frame>(hidden, tenant) : hidden, async () => {
      if (session?.ended) {
        const gate = database.gates.autocommit();
        const ending = withBypass({ database, transaction: this, direct: false, gate }, () => session.ended?.(status));
        await ending.catch((error) => this.reportOrmHook(error));
        gate.release();
      }
      await hooks?.runAfter(status, (error, hook) => database.monitor.listenerFailed(error, hook));
    });
  }

  /** An ORM's hook that fails once the outcome is settled is reported as a listener would be. */
  private reportOrmHook(error: unknown): Promise<void> {
    return this.database.monitor.listenerFailed(error, { listener: this.label, phase: 'AFTER_COMPLETION' });
  }
}

/** A transaction as its pool sees it. */
class TransactionHolder implements Holder {
  constructor(
    private readonly transaction: Transaction,
    readonly pool: Pool,
  ) {}

  get label(): string {
    return this.transaction.label;
  }

  get tenant(): string | undefined {
    return this.transaction.tenant;
  }

  get statements(): number {
    return this.transaction.statements;
  }

  blocks(waiter?: Checkout['connection']): Promise<boolean> {
    return this.transaction.ask((connection) => (waiter ? connection.blocks?.(waiter) : connection.blocksOthers?.()));
  }
}
