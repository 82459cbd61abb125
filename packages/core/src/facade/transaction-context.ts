import { refuseExtra } from '../common/extra-arguments.js';
import { invoke } from '../common/invoke.js';
import { currentFrame, inFrame, innermostScope } from '../scopes/frame.js';
import type { ActiveTransactionStore, TransactionStore } from '../scopes/transaction-store.js';
import { hasOwnContext, tenantHere } from '../tenancy/tenancy.js';
import { detached, inTenant, tenantFrame } from '../tenancy/tenant-frames.js';
import { checkTenant } from '../tenancy/tenant-name.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- the handle's type depends on the adapter */
/** The transaction and the tenant that the calling code runs in. */
export const TransactionContext: {
  /** What `withTenant` stated, or else what `tenancy.current` says. Undefined if there is none. */
  readonly tenant: string | undefined;
  /** Runs `work`, and all that it starts, under a tenant. A lazy query that it returns is started there too. */
  withTenant<Result>(
    tenant: string,
    work: () => Result,
  ): Result extends PromiseLike<infer Value> ? Promise<Value> : Result;
  /** The innermost transaction, or the one on the named connection. Undefined outside a transaction. */
  getStore<Handle = any>(connection?: string): ActiveTransactionStore<Handle> | undefined;
  // Mocking libraries read the last signature, so a stand-in needs only the smaller interface.
  getStore<Handle = any>(connection?: string): TransactionStore<Handle> | undefined;
  /** Runs `work` outside every transaction, under the same tenant. For background work that the caller does not wait for. */
  detach<T>(work: () => T): T;
  /**
   * Ties `work` to the tenant and the transactions that are current here, or to none, whoever calls it later. For a callback that a
   * shared queue, limiter or emitter runs. A lazy query that it returns is started there too.
   */
  bind<This, Args extends unknown[], Result>(
    work: (this: This, ...args: Args) => Result,
  ): (this: This, ...args: Args) => Result extends PromiseLike<infer Value> ? Promise<Value> : Result;
} = {
  get tenant() {
    return tenantHere();
  },

  withTenant(tenant, work, ...extra: unknown[]) {
    checkTenant(tenant, 'The tenant of TransactionContext.withTenant');
    if (typeof work !== 'function') throw new TypeError('TransactionContext.withTenant needs a function to run.');
    refuseExtra('TransactionContext.withTenant', extra, 'a tenant and a function');
    return inTenant(tenant, () => invoke(work)) as any;
  },

  getStore(connection?: string): ActiveTransactionStore | undefined {
    if (typeof connection === 'object' && connection !== null) {
      throw new TypeError("TransactionContext.getStore takes a connection's name, and no options.");
    }
    return innermostScope((database) => connection === undefined || database.name === connection)?.store;
  },

  detach(work, ...extra: unknown[]) {
    checkWork('TransactionContext.detach', work, extra);
    return detached(work);
  },

  bind(work, ...extra: unknown[]) {
    checkWork('TransactionContext.bind', work, extra);
    // The application's own context will be that of whoever calls, so what it says now is kept, even if that is none.
    const frame = hasOwnContext() ? tenantFrame(currentFrame(), { name: tenantHere() }) : currentFrame();
    return function (...args) {
      return inFrame(frame, () => invoke(() => work.apply(this, args))) as any;
    };
  },
};
/* eslint-enable @typescript-eslint/no-explicit-any */

function checkWork(owner: string, work: unknown, extra: unknown[]): void {
  if (typeof work !== 'function') throw new TypeError(`${owner} needs a function.`);
  refuseExtra(owner, extra, 'only a function');
}
