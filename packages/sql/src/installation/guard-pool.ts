import { IllegalTransactionStateError, TransactionContext, type Gate } from '@oncommit/core';
import { isBinding } from './binding.js';
import { overrideShared } from './override.js';

export interface GuardOptions {
  /** What the user can do about a refusal. */
  readonly remedy?: string;
  /** The method returns no promise and takes no callback, so a refusal is thrown. */
  readonly synchronous?: boolean;
}

const REMEDY =
  'Use a version of the ORM that the adapter supports. To work outside the transaction, use NOT_SUPPORTED.';

/**
 * Refuses, in a transaction or under a tenant's settings, the method by which the ORM takes a connection: what ran on it would miss the
 * transaction's writes, and outlive its rollback. The adapter itself calls it in `TransactionContext.detach`. Every
 * call that passes is detached too, since a new socket keeps the context that it was opened in. Returns what undoes it.
 */
export function guardPool<Pool extends object>(
  adapter: { gate(): Gate | undefined },
  pool: Pool,
  method: keyof Pool & string,
  { remedy = REMEDY, synchronous = false }: GuardOptions = {},
): () => void {
  return overrideShared(pool as Record<string, (...args: unknown[]) => unknown>, method, (_, original, ...args) => {
    const gate = adapter.gate();
    if (!isBinding(gate)) return TransactionContext.detach(() => original(...args));
    const refusal =
      gate?.refusal ??
      new IllegalTransactionStateError(
        gate?.transactional
          ? `${method}() was called in a transaction, and its connection would not join. ${remedy}`
          : `${method}() was called under a tenant, and its connection would lack the tenant's settings. Use the ORM's own calls.`,
      );
    if (synchronous) throw refusal;
    const callback = args.at(-1);
    return typeof callback === 'function' ? process.nextTick(callback, refusal) : Promise.reject(refusal);
  });
}
