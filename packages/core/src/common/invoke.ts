import { IllegalTransactionStateError } from './errors.js';

/** Calls `work`. An ORM's lazy promise or builder runs when it is awaited, so it is started here, in the frame. */
export function invoke(work: () => unknown): unknown {
  const result = work();
  if (result instanceof Promise || !isThenable(result)) return result;
  return new Promise((resolve, reject) => result.then(resolve, reject));
}

/** As an async function around `work` would be, without the promises that it adds: each runs the async hooks. */
export function promiseOf(work: () => unknown): Promise<unknown> {
  try {
    return Promise.resolve(invoke(work));
  } catch (error) {
    return Promise.reject(error);
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** The refusal of a result whose work would run only after the commit. */
export function refusalOfDeferred(result: unknown, label: string): IllegalTransactionStateError | undefined {
  if (typeof result !== 'object' || result === null) return undefined;
  const { subscribe, lift, [Symbol.toStringTag]: tag } = result as Record<PropertyKey, unknown>;
  const observable = typeof subscribe === 'function' && typeof lift === 'function';
  if (!observable && tag !== 'Generator' && tag !== 'AsyncGenerator') return undefined;
  return new IllegalTransactionStateError(
    `${label} returned ${observable ? 'an Observable' : 'a generator'}, whose work would run after the commit. ` +
      'Return a promise, or mark the method @NoTransactional().',
  );
}
