import type { AdapterSession, CompletionStatus } from '../adapter/transaction-adapter.js';
import { refuseExtra } from '../common/extra-arguments.js';
import type { Hook, TransactionPhase } from './hooks.js';
import type { ScopeView } from './scope-view.js';
import type { ActiveTransactionStore } from './transaction-store.js';

interface StoreScope extends ScopeView {
  readonly session: AdapterSession;
  owner(): StoreScope;
  addHook(hook: Hook): void;
}

/** The public face of a scope. */
export class ScopeStore implements ActiveTransactionStore {
  readonly #scope: StoreScope;
  /** Only a transaction's own store has these. */
  #locals: Map<unknown, { value: unknown; madeIn: ScopeView }> | undefined;

  constructor(scope: StoreScope) {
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
    return this.#scope.owner().isRollbackOnly;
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
    const locals = ((scope.transaction.store as ScopeStore).#locals ??= new Map());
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
