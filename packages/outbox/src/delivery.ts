import type { Duration } from '@oncommit/resilience';

/** One event on its way to one listener: the listener's second argument. */
export interface Delivery {
  /** Names it to `Outbox.get`, `retry` and `cancel`. It is a counter, so another database has the same ones. */
  readonly id: string;
  /**
   * A string shaped as a UUID, unique in the world, and the same on every attempt and manual retry. Pass it to whatever
   * is outside the listener's transaction. The outbox always sets it.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a hand-made Delivery may omit it, and a listener needs no `!`
  readonly idempotencyKey?: any;
  readonly eventId: string;
  /** The event's name. */
  readonly name: string;
  /** The version of the payload that the listener gets: its definition's, or the stored one if it listens by name. */
  readonly version?: number;
  /** The listener's id. */
  readonly listener: string;
  readonly key?: string;
  /** The tenant that it was published under, and runs under. */
  readonly tenant?: string;
  /** From 1. */
  readonly attempt: number;
  readonly maxAttempts: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly publishedAt: Date;
  /** Aborts when the timeout passes, the lease is lost, or shutdown can wait no longer. */
  readonly signal: AbortSignal;
}

export type DeliveryStatus = 'pending' | 'running' | 'completed' | 'dead' | 'cancelled';

/** A delivery as it is stored. */
export interface DeliveryRecord {
  readonly id: string;
  readonly listener: string;
  readonly eventId: string;
  readonly name: string;
  readonly key?: string;
  readonly tenant?: string;
  /** It was stored before `tenancy`, and waits for `tenancy.adopt` to give it a tenant. */
  readonly unadopted?: true;
  readonly status: DeliveryStatus;
  /** How many have started. */
  readonly attempts: number;
  /** Set if the event was published with one. */
  readonly maxAttempts?: number;
  readonly priority: number;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the type depends on the event
  readonly payload: any;
  /** The version of the event that `payload` was stored at. */
  readonly version?: number;
  readonly headers: Readonly<Record<string, string>>;
  /** The last failure, with its stack and causes. */
  readonly error?: string;
  /** It is dead, and the later deliveries of its key wait for it. */
  readonly holdsKey: boolean;
  readonly publishedAt: Date;
  /** When its next or last attempt is or was due. */
  readonly dueAt: Date;
  /** When it was completed, died or was cancelled. */
  readonly finishedAt?: Date;
}

/** A delivery must match every field that is given. */
export interface DeliveryFilter {
  listener?: string;
  status?: DeliveryStatus | readonly DeliveryStatus[];
  eventId?: string;
  /** The event's name. */
  name?: string;
  key?: string | number | bigint;
  /** `null` matches those with no tenant. Under a tenant, only its own ever match. */
  tenant?: string | null;
  /** Finished at least this long ago; if it is unfinished, published at least this long ago. */
  olderThan?: Duration;
  /** Whether it is pending and its delay has not passed, as with a timer. `stats` counts these as `delayed`. */
  delayed?: boolean;
  /** Whether it waits for a `limit`. `stats` counts these as `limited`. */
  limited?: boolean;
  /** Whether it is dead and later deliveries of its key wait for it. `stats` counts these as `blockedKeys`. */
  holdsKey?: boolean;
  /** Whether it was stored before `tenancy`, and has not been given a tenant. */
  unadopted?: boolean;
}

export interface FindOptions extends DeliveryFilter {
  /** The size of a page. Default 100, at most 1,000. */
  limit?: number;
  /** The id of the last delivery on the page before. */
  before?: string;
}

export interface BulkOptions {
  /** Called after each batch, with the number of deliveries so far. */
  onProgress?: (count: number) => void;
}

export interface DeliveryCounts extends Readonly<Record<DeliveryStatus, number>> {
  /** Those of `pending` whose delay has not passed. */
  readonly delayed: number;
  /** Those of `pending` that wait for a `limit`. Left out unless the listener has a rate or a concurrency. */
  readonly limited?: number;
  /** Those of `pending` that wait for `tenancy.adopt`. Left out unless there are tenants, and all of them are counted. */
  readonly unadopted?: number;
  /** Keys that a dead delivery holds. */
  readonly blockedKeys: number;
  /**
   * Milliseconds since the oldest pending or running delivery first fell due. 0 if there is none. Time spent waiting for
   * a `limit` or a `debounce` is left out.
   */
  readonly oldestAge: number;
}

export interface ListenerStats extends DeliveryCounts {
  readonly id: string;
  /** The names of the events that it is recorded for. */
  readonly events: readonly string[];
  readonly paused: boolean;
  /** Whether any live instance runs it. */
  readonly attended: boolean;
}

export interface TenantStats extends DeliveryCounts {
  /** `null` for the deliveries that were published with no tenant. */
  readonly tenant: string | null;
}

/** An instance that is delivering now. */
export interface RelayStats {
  readonly id: string;
  readonly listeners: readonly string[];
  readonly startedAt: Date;
  /** When it last renewed its lease. */
  readonly seenAt: Date;
}

/** The totals of all listeners, then each one's own. */
export interface OutboxStats extends DeliveryCounts {
  readonly listeners: readonly ListenerStats[];
  readonly relays: readonly RelayStats[];
  /** With `perTenant`: each tenant that has deliveries, in the order of their names. */
  readonly tenants?: readonly TenantStats[];
}

export interface StatsOptions {
  /** Counts only this tenant's deliveries, or with `null` those of none. Under a tenant, only its own ever count. */
  tenant?: string | null;
  /** Adds `tenants`. */
  perTenant?: boolean;
}

export interface DrainOptions {
  /** When it passes, running listeners are aborted and their deliveries handed back. Default: none. */
  timeout?: Duration;
  /** Delivers only for this tenant, or with `null` for none. Under a tenant, only its own deliveries ever run. */
  tenant?: string | null;
}

export interface DrainResult {
  /** Deliveries that this instance completed meanwhile. */
  readonly completed: number;
  /** Attempts that failed meanwhile. */
  readonly failed: number;
  /** The timeout passed with work left. */
  readonly timedOut: boolean;
}
