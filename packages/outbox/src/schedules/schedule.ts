import type { EventRef, InputOf } from '@oncommit/core';
import type { Timing, TimingOptions } from './cron/timing.js';

/** One turn of a schedule: the first argument of a `@DurableCron` method. */
export interface Tick {
  /** The schedule's id. */
  readonly id: string;
  /** When it was due, however late it runs. */
  readonly scheduledAt: Date;
}

/** A schedule that is made at run time. Each tick gives `event` to its durable listeners. */
export type ScheduleOptions<Event extends EventRef = EventRef> = TimingOptions & {
  /** Five fields, or six with seconds first. */
  cron: string;
  event: Event;
} & (undefined extends InputOf<Event> ? { payload?: InputOf<NoInfer<Event>> } : { payload: InputOf<NoInfer<Event>> });

/** A schedule as it is stored. */
export interface ScheduleRecord extends Timing {
  /** The tenant that it was made under, and that its ticks run under. */
  readonly tenant?: string;
  /** It was made before `tenancy`, and waits for `tenancy.adopt` to give it a tenant. */
  readonly unadopted?: true;
  /** The name of its event. Undefined for a `@DurableCron`. */
  readonly event?: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the type depends on the event
  readonly payload?: any;
  /** It lies in the past while no instance attends to the schedule. */
  readonly nextTickAt: Date;
  /** The `scheduledAt` of the last tick that was stored for a listener. */
  readonly lastTickAt?: Date;
  /** Whether a live instance runs its method, or a durable listener of its event. */
  readonly attended: boolean;
}

export interface SchedulesOptions {
  /** The size of a page. Default: all of them. */
  limit?: number;
  /** The last schedule on the page before. Its id is enough, unless the list has several tenants. */
  after?: string | Pick<ScheduleRecord, 'id' | 'tenant' | 'unadopted' | 'event'>;
  /** `null` lists those that were made with no tenant. Under a tenant, only its own are ever listed. */
  tenant?: string | null;
}
