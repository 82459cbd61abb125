import type { AdapterConnection, SqlResult } from '../adapter/adapter-connection.js';
import type { StatementOptions } from '../adapter/gate.js';
import type { AdapterSession, CompletionStatus } from '../adapter/transaction-adapter.js';
import type { TransactionClosedError, UnexpectedRollbackError } from '../common/errors.js';
import { promiseOf } from '../common/invoke.js';
import type { Checkout, StatementKind } from '../connections/checkout.js';
import type { CommitWriter } from './commit-writers.js';
import { callObserverOn, currentFrame, directGateOf, inFrame, type Frame } from './frame.js';
import type { Hook } from './hooks.js';
import type { Resource } from './resource.js';
import { RunningCalls } from './running-calls.js';
import { lateWorkError, rollbackOnlyError } from './scope-errors.js';
import { ScopeStore } from './scope-store.js';
import type { RollbackReason, ScopeOptions, ScopeState, ScopeView } from './scope-view.js';
import type { Transaction } from './transaction.js';
import { Turn } from './turn.js';

type Statement<T> = (connection: AdapterConnection) => Promise<T>;

/** A rejected promise of work in a scope. Its caller has until the commit to handle it. */
interface Rejection extends RollbackReason {
  isHandled(): boolean;
}

/**
 * A unit of work that is kept or undone as a whole. This is what a transaction and a savepoint have in common: how
 * work gets in, what a failure costs, and the wait for all work to end before a commit.
 */
export abstract class Scope implements ScopeView {
  abstract readonly transaction: Transaction;
  abstract readonly parent: Scope | undefined;
  abstract readonly tenant: string | undefined;
  /** The ORM's side. */
  abstract readonly session: AdapterSession;
  /** Whether a statement that is running on the connection belongs to this scope, or to a savepoint in it. */
  protected abstract readonly holdsTurn: boolean;
  /** Whether hooks must still run before the commit. */
  protected abstract readonly hasLastWork: boolean;
  readonly frame: Frame;
  readonly turn: Turn;
  readonly calls = new RunningCalls();

  protected current: ScopeState = 'open';
  /** The error that rolled it back, or that left its outcome unknown. */
  protected endedBy: unknown;
  /** Made on first use. A savepoint has one only if the ORM nests its sessions. */
  protected ownSession: AdapterSession | undefined;
  /** Statements of its parent ran inside it. Only a manual savepoint lets that happen. */
  protected ranParentsWork = false;
  private rollbackReason: RollbackReason | undefined;
  private rollbackRequested = false;
  private rejections: Rejection[] | undefined;
  /** Its owner has returned, so a rollback would now come as a surprise. */
  private returned = false;
  private wasTouched = false;
  /** It was open when one of the transaction's statements committed or rolled back behind our back. */
  private outcomeUnknown = false;
  private readonly onFirstTouch: ScopeOptions['onFirstTouch'];
  private configuredBy: object | undefined;
  private children: Set<Scope> | undefined;
  /** The savepoint opened by an ORM's own start call, which takes in this scope's work while it is open. */
  private manual: Scope | undefined;
  private controller: AbortController | undefined;
  /** The savepoints whose signal aborts with this one's. `AbortSignal.any` would leak them on Node 20. */
  private followers: Scope[] | undefined;
  private publicStore: ScopeStore | undefined;

  constructor(
    readonly database: Resource,
    readonly label: string,
    outer: Frame | undefined,
    options: ScopeOptions | undefined,
  ) {
    this.frame = { outer, database, scope: this };
    this.turn = new Turn(this);
    this.configuredBy = options?.configuredBy;
    this.onFirstTouch = options?.onFirstTouch;
  }

  /** The connection, once BEGIN or SAVEPOINT is on its way. The caller has the turn. */
  abstract open(): Checkout | Promise<Checkout>;
  /** Makes the work permanent, or throws. After an error the caller must roll back. */
  abstract commit(): Promise<void>;
  abstract rollback(error: unknown, grace?: number): Promise<void>;
  /** Runs what waits for the end. Called once, after `commit` or `rollback`. Never rejects. */
  abstract complete(): Promise<void> | undefined;
  protected abstract runLastWork(): Promise<void>;
  /** Accepts no more work. */
  protected abstract seal(): void;

  // ---- State

  get state(): ScopeState {
    return this.current;
  }

  owner(): Scope {
    return this.current === 'released' && this.parent ? this.parent.owner() : this;
  }

  get undone(): boolean {
    return this.owner().current === 'rolled-back';
  }

  /** It went on to commit, so work that starts now is outside it. */
  get leftBehind(): boolean {
    return this.current === 'committing' || this.current === 'committed';
  }

  get isRollbackOnly(): boolean {
    if (this.rollbackReason || this.rollbackRequested || this.undone) return true;
    return this.parent?.isRollbackOnly ?? false;
  }

  /** Whether the database has given up on it, or on a scope around it. */
  get isAborted(): boolean {
    return this.rollbackReason?.aborted === true || (this.parent?.isAborted ?? false);
  }

  get touched(): boolean {
    return this.wasTouched;
  }

  /** What became of its work, once the transaction has ended with `status`. */
  outcome(status: CompletionStatus): { status: CompletionStatus; error: unknown } {
    const { undone, outcomeUnknown, endedBy } = this.owner();
    if (outcomeUnknown) return { status: 'unknown', error: this.transaction.endedBy };
    return { status: undone ? 'rolled-back' : status, error: endedBy };
  }

  get store(): ScopeStore {
    return (this.publicStore ??= new ScopeStore(this));
  }

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      if (this.undone) this.controller.abort(this.owner().endedBy);
      else if (this.parent?.signal.aborted) this.controller.abort(this.parent.signal.reason);
      else if (this.parent) (this.parent.followers ??= []).push(this);
    }
    return this.controller.signal;
  }

  // ---- Work coming in

  /** True, once, for the options that it was started with: the method that states them is its owner already. */
  claimConfiguration(stated: object): boolean {
    if (this.configuredBy !== stated) return false;
    this.configuredBy = undefined;
    return true;
  }

  /**
   * Where this scope's work runs. An ORM's start and commit calls cannot mark the code between them as their own, and
   * making that code wait could deadlock, so an open manual savepoint takes it in.
   */
  destination(): Scope {
    const { manual } = this;
    if (manual?.current !== 'open') return this;
    manual.ranParentsWork = true;
    return manual.destination();
  }

  assertOpen(what: string): void {
    if (this.current !== 'open') throw this.closedError(what);
  }

  closedError(what: string): TransactionClosedError {
    return lateWorkError(what, this, this.endedBy);
  }

  addHook(hook: Hook): void {
    this.use('A hook or event');
    this.transaction.hooks.add(hook, this);
  }

  enlist<Item>(writer: CommitWriter<Item>, item: Item, options?: { readonly touches?: boolean }): void {
    if (options?.touches !== false) this.use('An event');
    this.transaction.writers.add(writer, item, this);
  }

  adopt(savepoint: Scope, manual: boolean): void {
    (this.children ??= new Set()).add(savepoint);
    if (manual) this.manual = savepoint;
    this.calls.enter(savepoint.label);
  }

  dismiss(savepoint: Scope): void {
    this.children?.delete(savepoint);
    if (this.manual === savepoint) this.manual = undefined;
    this.calls.leave();
  }

  /** Admits a statement, hook or event, or throws. */
  private use(what: string): void {
    this.assertOpen(what);
    this.database.tenancy?.assertSame(what, this);
    callObserverOn(currentFrame())?.use(this);
    for (let scope: Scope | undefined = this as Scope; scope && !scope.wasTouched; scope = scope.parent) {
      scope.wasTouched = true;
      scope.onFirstTouch?.(scope);
    }
  }

  // ---- Statements. These are on every statement's path, where each promise of an async function costs measurable time.

  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return this.onConnection((connection) => connection.query<Row>(sql, parameters));
  }

  onConnection<T>(statement: Statement<T>): Promise<T> {
    return directGateOf(this.transaction, currentFrame())?.execute(statement) ?? this.execute(statement);
  }

  /** Runs one statement when its turn comes. */
  execute<T>(statement: Statement<T>, options?: StatementOptions): Promise<T> {
    const { turn } = this;
    const succeed = (result: unknown): unknown => {
      const ended = this.transaction.endedEarly();
      turn.pass();
      if (ended) throw ended;
      return result;
    };
    const fail = (error: unknown): never => {
      turn.pass();
      throw error;
    };
    const inTurn = (): Promise<unknown> => {
      if (this.current === 'released') {
        turn.pass();
        return this.owner().execute(statement, options);
      }
      if (options?.streaming) turn.keepFor('a stream');
      const kind = options?.streaming || options?.reentrant ? 'yields' : 'statement';
      return promiseOf(() => this.send(statement, kind, options?.reentrant)).then(succeed, fail);
    };
    return promiseOf(() => {
      this.use('A statement');
      return turn.take('A statement')?.then(inTurn) ?? inTurn();
    }) as Promise<T>;
  }

  /** Sends a statement, after BEGIN or SAVEPOINT if it is the scope's first. The caller has the turn. */
  protected send<T>(statement: Statement<T>, kind: StatementKind, reentrant = false): Promise<T> {
    const run = (checkout: Checkout): Promise<T> => {
      if (!reentrant) return this.sendOn(checkout, statement, kind);
      return this.sendOn(checkout, (on) => this.database.gates.reentrant(checkout, this, () => statement(on)), kind);
    };
    this.assertUsable();
    const checkout = this.open();
    return checkout instanceof Promise ? checkout.then(run) : run(checkout);
  }

  /** Sends a statement at once, on the connection that the scope has open. */
  sendOn<T>(checkout: Checkout, statement: Statement<T>, kind: StatementKind): Promise<T> {
    this.assertUsable();
    return checkout.run(statement, (error) => this.assess(error, checkout), kind);
  }

  /** Throws if the scope has ended, its connection has died, or the database has given up on it. */
  protected assertUsable(): void {
    if (this.current !== 'open' && this.current !== 'committing') throw this.closedError('A statement');
    this.transaction.assertIntact();
    for (let around: Scope | undefined = this as Scope; around; around = around.parent) {
      if (around.rollbackReason?.aborted) throw around.rollbackOnlyError('A statement');
    }
  }

  /** Records what a failed statement took with it, before any other statement can run. */
  protected async assess(cause: unknown, checkout: Checkout): Promise<void> {
    const { transaction } = this;
    const damage = checkout.failure === undefined ? await checkout.connection.damageOf(cause) : 'connection';
    if (transaction.endedEarly(cause)) return;
    if (damage === 'connection') return transaction.loseConnection(cause);
    if (damage === 'statement') return;
    const reason = 'a statement failed and the database gave up on the work';
    (damage === 'scope' ? this : transaction).markRollbackOnly({ reason, cause, aborted: true });
  }

  // ---- Rollback-only

  markRollbackOnly(reason: RollbackReason): void {
    if (!this.rollbackReason) this.rollbackReason = reason;
    else if (reason.aborted) this.rollbackReason = { ...this.rollbackReason, aborted: true };
  }

  requestRollback(): void {
    this.assertOpen('setRollbackOnly()');
    if (!this.calls.any && !this.returned) this.rollbackRequested = true;
    else this.markRollbackOnly({ reason: 'a joined method or a hook called setRollbackOnly()' });
  }

  /** Work that failed with no one looking would be missing from the commit, so it is checked then. */
  noteRejection(rejection: Rejection): void {
    (this.rejections ??= []).push(rejection);
  }

  /** A call in it ran past its timeout and is left half done, so it must not commit, whatever the call's rule says. */
  abandon(call: string, error: Error): void {
    this.markRollbackOnly({ reason: `${call} ran past its timeout`, cause: error });
    this.controller ??= new AbortController();
    this.abort(error);
    if (this.holdsTurn) this.transaction.interrupt();
  }

  /** The error for work that needs this scope to commit, if it cannot. */
  rollbackOnlyError(refused: string): UnexpectedRollbackError | undefined {
    const requested = this.rollbackRequested ? { reason: 'setRollbackOnly() was called' } : undefined;
    const reason = this.rollbackReason ?? requested;
    return reason ? rollbackOnlyError(this, reason, refused) : this.parent?.rollbackOnlyError(refused);
  }

  // ---- The end

  /**
   * The first half of every commit. Waits until all work is done, takes the turn for good, and seals the scope in that
   * same tick, so that nothing can slip in between the last check and the end. It returns no promise when there is
   * nothing to wait for, which is the usual case, and measurably faster.
   */
  protected settle(): Promise<void> | undefined {
    this.assertOpen('The commit');
    this.returned = true;
    if (this.calls.any) return this.calls.finish(this).then(() => this.settle());
    if (this.hasLastWork) return this.runLastWork().then(() => this.settle());
    const queueUp = (): Promise<void> | undefined => {
      this.assertOpen('The commit');
      return this.turn.take('The commit')?.then(() => this.sealInTurn()) ?? this.sealInTurn();
    };
    return (this.isRollbackOnly ? undefined : this.flush())?.then(queueUp) ?? queueUp();
  }

  private sealInTurn(): Promise<void> | undefined {
    if (this.current !== 'open' || this.calls.any || this.hasLastWork) {
      this.turn.pass();
      return this.settle();
    }
    if (this.rollbackRequested) return this.rollback(undefined);
    const unhandled = this.rejections?.find((rejection) => !rejection.isHandled());
    if (unhandled) this.markRollbackOnly(unhandled);
    if (this.rollbackReason) throw rollbackOnlyError(this, this.rollbackReason);
    return void this.seal();
  }

  /** Sends what the ORM holds back, if it was used. */
  protected flush(): Promise<void> | undefined {
    const session = this.ownSession;
    return session?.flush && inFrame(this.frame, () => session.flush?.());
  }

  /** Refuses all further work, here and in the open savepoints below. */
  protected markRolledBack(error: unknown): void {
    this.current = 'rolled-back';
    this.endedBy = error;
    this.turn.refuseWaiting();
    this.calls.abandon();
    for (const child of this.children ?? []) if (child.current === 'open') child.markRolledBack(error);
    this.abort(error);
  }

  /** Here and in the savepoints below that have not ended. */
  protected markOutcomeUnknown(): void {
    this.outcomeUnknown = true;
    for (const child of this.children ?? []) child.markOutcomeUnknown();
  }

  private abort(error: unknown): void {
    this.controller?.abort(error);
    for (const follower of this.followers?.splice(0) ?? []) follower.abort(error);
  }
}
