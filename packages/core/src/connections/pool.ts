import type { AdapterConnection } from '../adapter/adapter-connection.js';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import { outsideTransactions } from '../common/async-context.js';
import { IllegalTransactionStateError, PoolExhaustedError } from '../common/errors.js';
import { inTenant } from '../tenancy/tenant-frames.js';
import { Checkout } from './checkout.js';
import type { LockHolder } from './parent-lock.js';
import { TurnQueue } from './turn-queue.js';
import { Watchlist } from './watchlist.js';

/** A transaction that keeps its connection while it runs users' code, which may ask for another. */
export interface Holder extends LockHolder {
  readonly pool: Pool;
  readonly tenant: string | undefined;
}

/** Follows the connections that some background work takes, to tell when one has gone silent. */
export interface ConnectionObserver {
  /** A wait for a connection begins. It ends in `refused` or in `lent`. */
  requested(): void;
  refused(error: unknown): void;
  lent(checkout: Checkout, replica: boolean): void;
  released(checkout: Checkout): void;
}

export interface CheckoutRequest {
  readonly label: string;
  /** The open transactions that the request comes from, on any pool, innermost first. */
  readonly around: readonly Holder[];
  /** Absent for statements outside a transaction. */
  readonly holder?: Holder;
  readonly observer?: ConnectionObserver | undefined;
}

export interface PoolOptions {
  readonly replica: boolean;
  readonly waitTimeout: number;
  readonly maxWaiting: number;
  readonly hasTenants: boolean;
}

/** What all applications on one ORM client have in common. */
interface Shared {
  permits?: TurnQueue;
}

const sharedByClient = new WeakMap<object, { primary: Shared; replicas: Shared }>();

/**
 * Lends the connections of one ORM pool. Outermost transactions may hold all but one, so a call that needs a second
 * connection always gets it in the end. A shared connection is lent to one borrower at a time.
 */
export class Pool {
  private readonly shared: Shared;
  /** Each entry fails one wait for the ORM's pool. */
  private readonly connecting: Watchlist<() => void>;
  private standIn: ((request: CheckoutRequest) => Promise<Checkout>) | undefined;

  constructor(
    private readonly adapter: TransactionAdapter,
    private readonly options: PoolOptions,
  ) {
    const key = adapter.poolKey ?? adapter;
    const shared = sharedByClient.get(key) ?? { primary: {}, replicas: {} };
    sharedByClient.set(key, shared);
    this.shared = options.replica ? shared.replicas : shared.primary;
    this.connecting = new Watchlist(options.waitTimeout, (expire) => expire());
  }

  /** Whether the transaction has one of this pool's connections, through this application or another. */
  lendsTo({ pool }: Holder): boolean {
    return pool.shared === this.shared;
  }

  /** For tests: has `standIn` answer every request, until the returned function is called. */
  divert(standIn: (request: CheckoutRequest) => Promise<Checkout>): () => void {
    this.standIn = standIn;
    return () => void (this.standIn = undefined);
  }

  checkOut(request: CheckoutRequest): Promise<Checkout> {
    if (this.standIn) return this.standIn(request);
    const { observer } = request;
    if (!observer) return this.admit(request);
    observer.requested();
    const checkingOut = this.admit(request);
    checkingOut.then(
      (checkout) => observer.lent(checkout, this.options.replica),
      (error) => observer.refused(error),
    );
    return checkingOut;
  }

  private admit(request: CheckoutRequest): Promise<Checkout> {
    const { label, around, holder, observer } = request;
    const { poolSize, sharedConnection } = this.adapter;
    const parents = around.filter((other) => this.lendsTo(other));
    const [parent] = parents;
    if (parent && sharedConnection) return Promise.reject(secondWriter(label, parent.label));
    if (parents.length >= poolSize) return Promise.reject(this.exhausted(label, true));
    if (parent || !(holder || sharedConnection)) return this.connect(request, parents);

    const { waitTimeout, maxWaiting } = this.options;
    const permits = (this.shared.permits ??= new TurnQueue(Math.max(1, poolSize - 1)));
    // Observed work bounds its own demand, and must not starve when requests pile up.
    if (holder && !observer && permits.isLongerThan(maxWaiting - 1)) return Promise.reject(this.overloaded(label));
    const turn = permits.take(waitTimeout, () => this.exhausted(label, false));
    return turn ? turn.then(() => this.connect(request, parents, permits)) : this.connect(request, parents, permits);
  }

  private connect({ label, observer }: CheckoutRequest, parents: Holder[], permits?: TurnQueue): Promise<Checkout> {
    const { replica, waitTimeout, hasTenants } = this.options;
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => {
        permits?.pass();
        reject(error);
      };
      const expire = (): void => fail(this.exhausted(label, parents.length > 0));
      const refuse = (error: unknown): void => {
        if (this.connecting.delete(expire)) fail(error);
      };
      const lend = (connection: AdapterConnection): void => {
        if (!this.connecting.delete(expire)) return connection.release(false);
        const release = (broken: boolean): void => {
          // The pool may open a socket for its next waiter, which would keep this caller's context for good.
          outsideTransactions(() => connection.release(broken));
          permits?.pass();
          observer?.released(checkout);
        };
        const checkout = new Checkout(connection, { label, parents, waitTimeout, discardable: !!observer, release });
        resolve(checkout);
      };
      this.connecting.add(expire);
      try {
        // A new socket would keep this caller's tenant, and what an ORM sends as it connects is no tenant's work.
        const connect = (): Promise<AdapterConnection> => this.adapter.connect({ replica });
        (hasTenants ? inTenant(undefined, connect) : connect()).then(lend, refuse);
      } catch (error) {
        refuse(error);
      }
    });
  }

  private exhausted(label: string, second: boolean): PoolExhaustedError {
    const { poolSize, sharedConnection } = this.adapter;
    if (second) {
      return new PoolExhaustedError(
        `${label} needs one more connection than its callers hold, but all ${poolSize} of the pool are in use. ` +
          'Raise the pool size, or publish an event instead.',
      );
    }
    const remedy = sharedConnection
      ? 'This database has only one: a transaction that stays open blocks all other work.'
      : `Raise the pool size (${poolSize}), or look for transactions that stay open.`;
    return new PoolExhaustedError(`${label} got no connection within ${this.options.waitTimeout} ms. ${remedy}`);
  }

  private overloaded(label: string): PoolExhaustedError {
    return new PoolExhaustedError(
      `${label} was refused, since no connection is free and maxWaiting lets only ${this.options.maxWaiting} ` +
        'transactions wait for one. Try again later, or raise the pool size or maxWaiting.',
    );
  }
}

function secondWriter(label: string, holder: string): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    `${label} needs a second connection while ${holder} holds the only one: this database has a single ` +
      'writer. Use NESTED, or do the work in an afterCommit or afterRollback hook.',
  );
}
