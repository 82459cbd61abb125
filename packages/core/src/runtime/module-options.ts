import type { Duration } from '@oncommit/resilience';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import type { ListenerErrorContext } from '../scopes/hooks.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import type { TenancyOptions } from '../tenancy/tenancy-options.js';

export interface TransactionalModuleOptions {
  /** One adapter, or several by name: `{ default: main, reporting: other }`. */
  adapters: TransactionAdapter | Readonly<Record<string, TransactionAdapter>>;
  /** Options for every method that does not state its own. */
  defaults?: TransactionOptions;
  /** Carries a tenant through transactions, deliveries and workflows. */
  tenancy?: TenancyOptions;
  /** Logs begin, join, savepoint, commit and rollback. Never payloads. */
  logging?: boolean;
  /** Bounds the waits for a connection, for a turn on it, and for calls that were not awaited. Default 30 s. */
  waitTimeout?: Duration;
  /** While this many transactions wait for a connection, a further one gets `PoolExhaustedError` at once. No default. */
  maxWaiting?: number;
  /** Logs a warning when a transaction has held its connection this long. Default 1 minute. */
  warnAfter?: Duration | false;
  /** Gets the errors of listeners and hooks that run after the transaction. Default: the logger. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
  onListenerError?: (error: any, context: ListenerErrorContext) => unknown;
}
