import { refuseExtra } from '../extra-arguments.js';
import type { CompletionStatus, Hook, TransactionPhase } from '../transaction/hooks.js';
import type { Scope } from '../transaction/scope.js';

export type { CompletionStatus };

/** The current transaction, or the current `NESTED` scope of it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the handle's type depends on the adapter
export interface TransactionStore<Handle = any> {
  /** The ORM's own handle: for TypeORM, a QueryRunner. */
  readonly transaction: Handle;
  /** The adapter's name. */
  readonly connection: string;
  /** Aborts when the work is rolled back or its timeout passes. */
  readonly signal: AbortSignal;
  /** Whether the work can no longer commit. */
  readonly isRollbackOnly: boolean;
  /** Rolls back at the end. The owner returns normally if it asked for this itself, and throws if a joined call did. */
  setRollbackOnly(): void;
  /** Runs inside the transaction, and may write and publish. If it throws, all rolls back. */
  beforeCommit(hook: () => unknown): void;
  /** Runs once the work is stored, outside every transaction. */
  afterCommit(hook: () => unknown): void;
  /** Runs once the work is undone, outside every transaction. */
  afterRollback(hook: () => unknown): void;
  /** Runs last, whatever the outcome. */
  afterCompletion(hook: (status: CompletionStatus) => unknown): void;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
/** What `TransactionContext.getStore()` gives. A stand-in for it in a test need only be a `TransactionStore`. */
export interface ActiveTransactionStore<Handle = any> extends TransactionStore<Handle> {
  /** Runs once the work is undone, with the error that undid it. After the owner's `setRollbackOnly()` there is none. */
  afterRollback(hook: (error: any) => unknown): void;
  /** Runs last, whatever the outcome. After a commit there is no error. */
  afterCompletion(hook: (status: CompletionStatus, error: any) => unknown): void;
  /**
   * The transaction's value for `key`, which the first call makes. `NESTED` calls share it, but one that rolls back
   * takes the values that it made with it.
   */
  local<Value>(key: unknown, make: () => Value): Value;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** The public face of a scope. */
export class ScopeStore implements ActiveTransactionStore {
  readonly #scope: Scope;
  /** Only a transaction's own store has these. */
  #locals: Map<unknown, { value: unknown; madeIn: Scope }> | undefined;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  get transaction(): unknown {
    return this.#scope.session.handle;
  }

  get connection(): string {
    return this.#scope.database.name;
  }

  get signal(): AbortSignal {
    return this.#scope.signal;
  }

  get isRollbackOnly(): boolean {
    return this.#scope.owner().doomed;
  }

  setRollbackOnly(): void {
    this.#scope.owner().requestRollback();
  }

  beforeCommit(hook: () => unknown, ...extra: unknown[]): void {
    refuseExtra('store.beforeCommit', extra, 'only the hook');
    this.#add('BEFORE_COMMIT', hook, () => hook());
  }

  afterCommit(hook: () => unknown, ...extra: unknown[]): void {
    refuseExtra('store.afterCommit', extra, 'only the hook');
    this.#add('AFTER_COMMIT', hook, () => hook());
  }

  afterRollback(hook: (error: unknown) => unknown, ...extra: unknown[]): void {
    refuseExtra('store.afterRollback', extra, 'only the hook');
    this.#add('AFTER_ROLLBACK', hook, (_status, error) => hook(error));
  }

  afterCompletion(hook: (status: CompletionStatus, error: unknown) => unknown, ...extra: unknown[]): void {
    refuseExtra('store.afterCompletion', extra, 'only the hook');
    this.#add('AFTER_COMPLETION', hook, hook);
  }

  local<Value>(key: unknown, make: () => Value, ...extra: unknown[]): Value {
    refuseExtra('store.local', extra, 'a key and a function');
    if (key === undefined || typeof make !== 'function') {
      throw new TypeError('store.local needs a key, and a function that makes the value.');
    }
    const scope = this.#scope;
    const locals = (scope.transaction.store.#locals ??= new Map());
    const known = locals.get(key);
    // A value may rely on hooks that were added as it was made, and a savepoint's rollback discards those.
    if (known && (scope.undone || !known.madeIn.undone)) return known.value as Value;
    const value = make();
    locals.set(key, { value, madeIn: scope });
    return value;
  }

  #add(phase: TransactionPhase, given: unknown, run: Hook['run']): void {
    if (typeof given !== 'function') throw new TypeError(`A ${phase} hook must be a function.`);
    const scope = this.#scope.owner();
    scope.addHook({ phase, listener: scope.label, run });
  }
}
