import { AsyncLocalStorage } from 'node:async_hooks';

// Both module formats of this package can load in one process, and must see each other's transactions.
const KEY = Symbol.for('oncommit.frames');

export const asyncContext = ((globalThis as { [KEY]?: AsyncLocalStorage<unknown> })[KEY] ??= new AsyncLocalStorage());

/** Runs `work`, and all that it starts, outside every transaction. */
export function outsideTransactions<T>(work: () => T): T {
  return asyncContext.run(undefined, work);
}
