import { ignore } from '@oncommit/resilience/internal';
import type { Scope } from '../scopes/scope.js';

/**
 * Makes the scope wait for `outcome`, and roll back if that rejects and no one has handled the returned promise by the
 * commit. The owner then gets the error, so Node is not told of an unhandled rejection as well.
 */
export function commitDependsOn<T>(outcome: Promise<T>, scope: Scope, what: string): Promise<T> {
  const chain: Chain = { outcome, handled: false };
  scope.calls.enter(what);
  outcome.then(scope.calls.leave, (cause: unknown) => {
    const reason = `${what.replace(/^P/, 'p')} was refused, and the promise was neither awaited nor caught`;
    scope.noteRejection({ reason, cause, isHandled: () => chain.handled });
    scope.calls.leave();
  });
  return new WatchedPromise(outcome, chain);
}

/** What a promise shares with those that are made from it and pass its rejection on. */
interface Chain {
  readonly outcome: Promise<unknown>;
  handled: boolean;
}

/** Notes whether anyone takes its rejection. `await` calls `then` on a subclass, as it does not on a plain promise. */
class WatchedPromise<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  readonly #source: Promise<T>;
  readonly #chain: Chain;

  constructor(source: Promise<T>, chain: Chain) {
    super((resolve, reject) => void source.then(resolve, reject));
    this.#source = source;
    this.#chain = chain;
    // Only the refusal is kept from Node. An error of the user's own callback is still an unhandled rejection.
    chain.outcome.catch(() => void super.then(undefined, ignore));
  }

  override then<Value = T, Fallback = never>(
    onValue?: ((value: T) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Fallback | PromiseLike<Fallback>) | null,
  ): Promise<Value | Fallback> {
    const next = super.then(onValue, onError);
    if (typeof onError !== 'function') return new WatchedPromise(next, this.#chain);
    this.#chain.handled = true;
    return next;
  }

  /** The inherited one would pass `then` a handler, which only throws the error again. */
  override finally(onEnd?: (() => void) | null): Promise<T> {
    void super.then(undefined, ignore);
    return new WatchedPromise(this.#source.finally(onEnd), this.#chain);
  }
}
