import type { SqlExecutor } from '../adapter/adapter-connection.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- stored values have no type to check against */
/** Something that was stored before `tenancy` was turned on. */
export interface Unadopted {
  /** A workflow's deliveries are asked about as their `entity`, and a durable function's as their `run`. */
  readonly kind: 'delivery' | 'entity' | 'run' | 'schedule' | 'checkpoint';
  /** The name of the event, workflow, durable function or pipeline. */
  readonly name: string;
  /** The id of the event, entity, run or schedule. For a checkpoint, its pipeline's name. */
  readonly id: string;
  /** Of a delivery or a schedule. For a run that has started, its input. */
  readonly payload?: any;
  /** Only a delivery has these. `context` is what the outbox's `context.capture` gave. */
  readonly listener?: string;
  readonly key?: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  readonly context?: any;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** For tenants that share a database. With a tenant column and nothing to set, `{}` is enough. */
export interface TenancyOptions {
  /** Where the application keeps the tenant already. `TransactionContext.withTenant` wins over it. */
  current?: () => string | null | undefined;
  /** PostgreSQL settings, which are local to each transaction and travel with its BEGIN. */
  settings?: (tenant: string) => Readonly<Record<string, string>>;
  /** Runs in each transaction of a tenant, ahead of its first statement. `connection` is the adapter's name. */
  onBegin?: (sql: SqlExecutor, tenant: string, connection: string) => unknown;
  /** Clears what `onBegin` set beyond the transaction. If it fails, the connection is closed. */
  onEnd?: (sql: SqlExecutor, tenant: string, connection: string) => unknown;
  /** Gives what was stored before `tenancy` its tenant. `null` means that it has none, and `undefined` lets it wait. */
  adopt?: (stored: Unadopted) => string | null | undefined | PromiseLike<string | null | undefined>;
}
