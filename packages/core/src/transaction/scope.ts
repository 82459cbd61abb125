import type { AdapterConnection, SqlResult } from '../adapter/adapter-connection.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import { directGateOf } from '../connections/detour.js';
import type { Lease } from '../connections/lease.js';
import { inFrame, type Frame } from '../context/frame.js';
import { ScopeStore } from '../context/transaction-store.js';
import type { TransactionClosedError, UnexpectedRollbackError } from '../errors.js';
import type { Database } from '../propagation/database.js';
import { currentWatch } from '../resilience/call-watch.js';
import type { CommitWriter } from './commit-writers.js';
import type { Hook } from './hooks.js';
import { RunningCalls } from './running-calls.js';
import { doomedError, lateWorkError, type Doom } from './scope-errors.js';
import { execute } from './statements.js';
import type { Transaction } from './transaction.js';
import { Turn } from './turn.js';

export type ScopeState = 'open' | 'released' | 'committing' | 'committed' | 'unknown' | 'rolled-back';

/** A rejected promise of work in a scope. Its caller has until the commit to handle it. */
interface Rejection extends Doom {
  isHandled(): boolean;
}

/** A unit of work that is kept or undone as a whole: a transaction, or a savepoint in one. */
export abstract class Scope {
  abstract readonly transaction: Transaction;
  abstract readonly parent: Scope | undefined;
  /** The ORM's side. */
  abstract readonly session: AdapterSession;
  /** Whether a statement that is running on the connection belongs to this scope, or to a savepoint in it. */
  abstract readonly holdsTurn: boolean;
  /** Whether hooks must still run before the commit. */
  abstract readonly hasLastWork: boolean;
  readonly frame: Frame;
  readonly turn: Turn;
  readonly calls = new RunningCalls();
  state: ScopeState = 'open';
  /** Whether it ran a statement, registered a hook, published or enlisted anything, in itself or in a savepoint. */
  touched = false;
  /** Called as it becomes `touched`. */
  onFirstTouch: (() => void) | undefined;
  /** The savepoint opened by an ORM's own start call, which takes in this scope's statements while it is open. */
  manual: Scope | undefined;
  /** Options that were applied already: the method that states them runs in this scope as its owner. */
  configuredBy: object | undefined;
  /** Its owner has returned, so a rollback would now come as a surprise. */
  returned = false;
  doom: Doom | undefined;
  rollbackRequested = false;
  /** The error that rolled it back, or that left its commit unknown. */
  failure: unknown;

  /** Made on first use. A savepoint has one only if the ORM nests its sessions. */
  protected ownSession: AdapterSession | undefined;
  private children: Set<Scope> | undefined;
  private rejections: Rejection[] | undefined;
  private controller: AbortController | undefined;
  private combinedSignal: AbortSignal | undefined;
  private publicStore: ScopeStore | undefined;

  constructor(
    readonly database: Database,
    readonly label: string,
    outer: Frame | undefined,
  ) {
    this.frame = { outer, database, scope: this };
    this.turn = new Turn(this);
  }

  /** The connection, once BEGIN or SAVEPOINT is on its way. The caller has the turn. */
  abstract open(): Lease | Promise<Lease>;
  abstract runLastWork(): Promise<void>;
  /** Accepts no more work. */
  abstract seal(): void;
  /** Makes the work permanent, or throws. After an error the caller must roll back. */
  abstract commit(): Promise<void>;
  /** Undoes the work, giving a running statement `grace` milliseconds to end. Never rejects; may be called twice. */
  abstract rollback(error: unknown, grace?: number): Promise<void>;
  /** Runs what waits for the end. Called once, after `commit` or `rollback`. Never rejects. */
  abstract complete(): Promise<void> | undefined;

  /** The scope that work started here belongs to now: a released savepoint hands it to its parent. */
  owner(): Scope {
    return this.state === 'released' && this.parent ? this.parent.owner() : this;
  }

  /** Its work was rolled back, by itself or with an enclosing scope. */
  get undone(): boolean {
    return this.owner().state === 'rolled-back';
  }

  /** It went on to commit, so work that starts now is outside it. */
  get leftBehind(): boolean {
    return this.state === 'committing' || this.state === 'committed';
  }

  get doomed(): boolean {
    return this.doom !== undefined || this.rollbackRequested || this.undone || (this.parent?.doomed ?? false);
  }

  get store(): ScopeStore {
    return (this.publicStore ??= new ScopeStore(this));
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.undone) this.controller.abort(this.owner().failure);
    const own = this.controller.signal;
    return (this.combinedSignal ??= this.parent ? AbortSignal.any([own, this.parent.signal]) : own);
  }

  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return this.onConnection((connection) => connection.query<Row>(sql, parameters));
  }

  /** Counts as one statement, however many it sends: nothing comes between them, not even a rollback. */
  onConnection<T>(statement: (connection: AdapterConnection) => Promise<T>): Promise<T> {
    return directGateOf(this.transaction)?.execute(statement) ?? execute(this, statement);
  }

  addHook(hook: Hook): void {
    this.use('A hook or event');
    this.transaction.hooks.add(hook, this);
  }

  /** Hands `item` to `writer` just before COMMIT, unless this scope is rolled back. */
  enlist<Item>(writer: CommitWriter<Item>, item: Item): void {
    this.use('An event');
    this.transaction.writers.add(writer, item, this);
  }

  /** Makes the scope rollback-only. The first reason stands. */
  condemn(doom: Doom): void {
    if (!this.doom) this.doom = doom;
    else if (doom.lost) this.doom = { ...this.doom, lost: true };
  }

  noteRejection(rejection: Rejection): void {
    (this.rejections ??= []).push(rejection);
  }

  /** Called just before the commit. Work that failed with no one looking would be missing from it. */
  condemnUnhandled(): void {
    const unhandled = this.rejections?.find((rejection) => !rejection.isHandled());
    if (unhandled) this.condemn(unhandled);
  }

  requestRollback(): void {
    this.assertOpen('setRollbackOnly()');
    if (this.calls.any || this.returned) this.condemn({ reason: 'a joined method or a hook called setRollbackOnly()' });
    else this.rollbackRequested = true;
  }

  /** A call in it ran past its timeout and is left half done, so it must not commit, whatever the call's rule says. */
  abandon(call: string, error: Error): void {
    this.condemn({ reason: `${call} ran past its timeout`, cause: error });
    (this.controller ??= new AbortController()).abort(error);
    if (this.holdsTurn) this.transaction.link.interrupt();
  }

  /** Admits a statement, hook or event, or throws. */
  use(what: string): void {
    this.assertOpen(what);
    currentWatch()?.use(this);
    for (let scope: Scope | undefined = this as Scope; scope && !scope.touched; scope = scope.parent) {
      scope.touched = true;
      scope.onFirstTouch?.();
    }
  }

  /** `what` names the work for the error. */
  assertOpen(what: string): void {
    if (this.state !== 'open') throw this.closedError(what);
  }

  closedError(what: string): TransactionClosedError {
    return lateWorkError(what, this, this.failure);
  }

  /** The error for work that needs this scope to commit, if it cannot. */
  doomError(refused: string): UnexpectedRollbackError | undefined {
    const doom = this.doom ?? (this.rollbackRequested ? { reason: 'setRollbackOnly() was called' } : undefined);
    return doom ? doomedError(this, doom, refused) : this.parent?.doomError(refused);
  }

  adopt(child: Scope): void {
    (this.children ??= new Set()).add(child);
    this.calls.enter(child.label);
  }

  dismiss(child: Scope): void {
    this.children?.delete(child);
    if (this.manual === child) this.manual = undefined;
    this.calls.leave();
  }

  /** Sends what the ORM holds back, if it was used. */
  flush(): Promise<void> | undefined {
    const session = this.ownSession;
    return session?.flush && inFrame(this.frame, () => session.flush?.());
  }

  /** Refuses all further work, here and in the open savepoints below. */
  protected markRolledBack(error: unknown): void {
    this.state = 'rolled-back';
    this.failure = error;
    this.turn.refuseWaiting();
    this.calls.abandon();
    for (const child of this.children ?? []) if (child.state === 'open') child.markRolledBack(error);
    this.controller?.abort(error);
  }
}
