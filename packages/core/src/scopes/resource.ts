import type { Gate } from '../adapter/gate.js';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import type { Checkout } from '../connections/checkout.js';
import type { Pool } from '../connections/pool.js';
import type { Watchlist } from '../connections/watchlist.js';
import type { Tenancy } from '../tenancy/tenancy.js';
import type { TenantSetup } from '../tenancy/tenant-setup.js';
import type { ListenerErrorContext } from './hooks.js';
import type { ScopeView } from './scope-view.js';
import type { Scope } from './scope.js';

export type TransactionStep = 'begin' | 'join' | 'savepoint' | 'release' | 'commit' | 'rollback' | 'unknown' | 'retry';

/** What scopes need of the database that they run on. The floors above provide it. */
export interface Resource {
  readonly name: string;
  readonly adapter: TransactionAdapter;
  readonly waitTimeout: number;
  readonly primary: Pool;
  readonly replicas: Pool;
  /** Stands for the application that it belongs to. */
  readonly runtime: object;
  readonly tenancy: Tenancy | undefined;
  /** Undefined if its connections need nothing for a tenant. */
  readonly tenantSetup: TenantSetup | undefined;
  readonly monitor: ScopeMonitor;
  readonly gates: Gates;
  /** Keeps the ORM's client joined while any transaction is open. */
  readonly attachment: { ensure(): void; hold(): void; letGo(): void };
}

/** Makes the gates that an ORM's statements come in through. */
export interface Gates {
  of(scope: Scope): Gate;
  /** For statements that commit one by one. */
  autocommit(): Gate;
  /** Runs users' code in the middle of a statement, with a gate that leads straight to that statement's connection. */
  reentrant<T>(checkout: Checkout, scope: Scope | undefined, work: () => T): Promise<Awaited<T>>;
}

/** Is told what scopes do. */
export interface ScopeMonitor {
  /** The transactions that hold a connection. */
  readonly connected: Watchlist<ScopeView> | undefined;
  /** For a tracer: wraps the whole run of a transaction or savepoint. It must call `run` at once, and return its result. */
  readonly around: ((scope: ScopeView, run: () => unknown) => unknown) | undefined;
  record(step: TransactionStep, scope: ScopeView, method?: string): void;
  /** Never rejects. */
  listenerFailed(error: unknown, context: ListenerErrorContext): Promise<void>;
  /** The work that a synchronous method started has failed, with no caller to tell. */
  unattended(error: unknown, scope: ScopeView): void;
}
