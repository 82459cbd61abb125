import { helper, type AnyEntity, type EntityManager, type TransactionOptions } from '@mikro-orm/core';
import {
  UnexpectedRollbackError,
  type AdapterSession,
  type CompletionStatus,
  type Gate,
  type ManualTransaction,
} from '@oncommit/core';
import { addBorrower, assertSoleBorrower, borrowersOf, type Borrower } from './entities/borrowers.js';
import { FlushWatch } from './entities/flush-watch.js';
import { Loan } from './entities/loan.js';
import type { Connection } from './servers/server.js';
import { takeOpener, type ImplicitCall } from './opener.js';
import type { SessionContext } from './orm/kysely-internals.js';
import { applySessionContext, sessionContextOf } from './orm/session-context.js';
import { hasSubscribers, transactionEvents, type TransactionEvents } from './transaction-events.js';

/** What a session needs of its adapter. */
export interface Orm {
  readonly client: EntityManager;
  /** An empty fork of `model` whose own transaction calls are ours. */
  fork(model: EntityManager, options?: TransactionOptions): EntityManager;
  /** What MikroORM takes for a transaction. Its statements go through `gate`. */
  contextFor(gate: Gate<Connection>): unknown;
}

/** A property, since an entry in a WeakMap would make each transaction's objects outlive the young generation. */
const SESSION = Symbol('session');
type SessionEm = EntityManager & { [SESSION]?: MikroOrmSession };

/** The session that `em` was made for. */
export function sessionOf(em: SessionEm): MikroOrmSession | undefined {
  return em[SESSION];
}

/** One transaction or savepoint, with an EntityManager of its own. */
export class MikroOrmSession implements AdapterSession<Connection>, Borrower {
  contended = false;
  /** The savepoint of `em.begin()`, which stands in for this session until `em.commit()` or `em.rollback()`. */
  manualSavepoint: { readonly session: MikroOrmSession; readonly manual: ManualTransaction<Connection> } | undefined;
  /** The flush or upsert that it was opened for, if any. */
  implicit: ImplicitCall | undefined;
  /** While it is set, the injected EntityManager stands for this one and not for the session's own. */
  ambientEm: EntityManager | undefined;
  status: CompletionStatus | undefined;
  aroundBegin: TransactionEvents['aroundBegin'] | undefined;
  private ownSessionContext: SessionContext | undefined;
  private readonly flushes = new FlushWatch();
  private caller: EntityManager | undefined;
  private options: TransactionOptions | undefined;
  private loan: Loan | undefined;
  private ownEm: EntityManager | undefined;
  private outsideEm: EntityManager | undefined;
  private dispatchEnd: TransactionEvents['dispatchEnd'] | undefined;
  private ownContext: unknown;
  private rollbackError: UnexpectedRollbackError | undefined;

  constructor(
    readonly gate: Gate<Connection>,
    private readonly orm: Orm,
    readonly parent?: MikroOrmSession,
  ) {}

  get handle(): EntityManager {
    return (this.ownEm ??= this.createEm());
  }

  /** The transaction that MikroORM sends this session's statements to. */
  get context(): unknown {
    return (this.ownContext ??= this.orm.contextFor(this.gate));
  }

  /** What its transaction sets for row-level security. */
  get sessionContext(): SessionContext | undefined {
    return this.root.ownSessionContext;
  }

  /** The EntityManager for code that runs in this session now. */
  get em(): EntityManager {
    if (this.manualSavepoint) return this.manualSavepoint.session.em;
    if (this.ambientEm) return this.ambientEm;
    const { handle } = this;
    for (const borrower of borrowersOf(handle) ?? []) borrower.contended = true;
    return handle;
  }

  /** The EntityManager for code that has suspended it. That code must not flush the entities that it is changing. */
  get outside(): EntityManager {
    return (this.outsideEm ??= this.orm.fork(this.ownEm ?? this.caller ?? this.orm.client));
  }

  nest(gate: Gate<Connection>): MikroOrmSession {
    return new MikroOrmSession(gate, this.orm, this);
  }

  /** Called by core, in the context of the code that opens the session. */
  enter(): void {
    const call = takeOpener();
    if (call && 'implicit' in call) this.startAround(call.implicit);
    else this.startFrom(call?.caller ?? this.orm.client.getContext(false), call?.options);
    if (!this.parent) this.takeSessionContextOf(this.caller as EntityManager);
  }

  /** As in MikroORM's own transactions, it is set after BEGIN and before subscribers hear of that. */
  private takeSessionContextOf(caller: EntityManager): void {
    const wanted = (this.ownSessionContext = sessionContextOf(caller));
    if (!wanted) return;
    const { aroundBegin = (begin) => begin() } = this;
    this.aroundBegin = async (begin) =>
      aroundBegin(async () => {
        await begin();
        await applySessionContext(caller, this.context, wanted);
      });
  }

  /** It borrows no entities: the call's own EntityManager is writing them. */
  private startAround(call: ImplicitCall): void {
    this.implicit = call;
    this.caller = call.em;
    if (!this.parent && hasSubscribers(call.em))
      Object.assign(this, transactionEvents(call.em, this.context, call.uow));
  }

  /** Starts from the EntityManager of the code that opened it: its filters and schema, and its entities if it can. */
  startFrom(caller: EntityManager, options?: TransactionOptions): void {
    this.caller = caller;
    this.options = options;
    // The entities of another transaction hold changes that this one must not commit.
    const lends =
      this.parent ?? (!caller.isInTransaction() && (!caller.global || caller.config.get('allowGlobalContext')));
    if (lends) {
      this.loan = new Loan(caller, options?.clear ? 'none' : this.parent ? 'all' : 'managed');
      this.contended = (sessionOf(caller)?.flushes.running ?? 0) > 0;
      addBorrower(caller, this);
    }
    if (!this.parent && hasSubscribers(caller)) Object.assign(this, transactionEvents(this.handle, this.context));
  }

  flush(): Promise<void> | undefined {
    this.manualSavepoint = undefined;
    if (this.rollbackError) return Promise.reject(this.rollbackError);
    if (!this.ownEm && !this.loan?.checkpoint.changed()) return undefined;
    const flushing = this.handle.getUnitOfWork(false).commit();
    return flushing.then(() => this.rollbackError && Promise.reject(this.rollbackError));
  }

  hasBorrowed(entity: AnyEntity): boolean {
    return this.loan?.checkpoint.has(entity) === true;
  }

  markRollbackOnly(reason: string, cause?: unknown): void {
    this.rollbackError ??= new UnexpectedRollbackError(`A transaction was rolled back because ${reason}`, { cause });
  }

  ended(status: CompletionStatus): Promise<void> | undefined {
    const { loan, ownEm, implicit } = this;
    this.status = status;
    if (loan) borrowersOf(loan.lender)?.delete(this);
    if (status !== 'committed') this.undo();
    else if (ownEm) {
      this.parent?.flushes.written.extend(this.flushes.written);
      if (loan) loan.takeBack(ownEm);
      else this.letGo(ownEm.getUnitOfWork(false).getIdentityMap());
    }
    const dispatching = this.dispatchEnd?.(status);
    if (!implicit || this.parent || status !== 'committed') return dispatching;
    return Promise.resolve(dispatching).finally(implicit.committed);
  }

  private undo(): void {
    const { loan, ownEm, flushes } = this;
    if (loan && this.contended && loan.checkpoint.changed()) {
      for (const other of [sessionOf(loan.lender), ...(borrowersOf(loan.lender) ?? [])])
        other?.markRollbackOnly(SHARED_ENTITIES);
    }
    const unit = ownEm?.getUnitOfWork(false);
    const known = [...(unit?.getIdentityMap() ?? []), ...flushes.written.entities];
    // Late work must ask the database, which refuses it, and not be answered from memory.
    unit?.clear();
    flushes.written.restore();
    this.letGo(known);
    loan?.checkpoint.restore();
  }

  /** From now on they load their relations in whichever context their user is in. */
  private letGo(entities: Iterable<AnyEntity>): void {
    for (const entity of entities) if (helper(entity).__em === this.ownEm) helper(entity).__em = this.orm.client;
  }

  private createEm(): EntityManager {
    const em: SessionEm = this.orm.fork(this.caller ?? this.parent?.handle ?? this.orm.client, this.options);
    em[SESSION] = this;
    em.setTransactionContext(this.context);
    this.loan?.handTo(em);
    const { root } = this;
    this.flushes.watch(em, this.gate, {
      // Savepoints that run side by side need no such check: if one fails, their transaction can still roll back.
      writing: (entity) => root.loan && assertSoleBorrower(root.loan.lender, root, entity),
      failed: (error) => this.markRollbackOnly(FAILED_FLUSH, error),
    });
    // It may be carried into a NESTED call, or outlive its savepoint, as its entities may.
    const getContext = (): EntityManager => (this.gate.session as MikroOrmSession).em;
    em.getContext = getContext;
    root.loan?.rereadThrough(em);
    return em;
  }

  private get root(): MikroOrmSession {
    return this.parent?.root ?? this;
  }
}

const FAILED_FLUSH =
  'a flush failed and its error was caught. MikroORM drops all the changes of a failed flush: let the error ' +
  'propagate, or make the call that may fail NESTED.';

const SHARED_ENTITIES =
  'a call that ran beside it failed while they shared entities, and undoing that call may have undone its changes too. ' +
  'Run such calls one after another, or let each load its own entities.';
