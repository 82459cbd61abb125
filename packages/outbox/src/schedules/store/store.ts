import type { Scope } from '@oncommit/core/internal';
import type { Timing } from '../cron/timing.js';

/** What a schedule is declared as. */
export interface Definition extends Timing {
  /** Null for a `@DurableCron`, whose ticks go to the listener with its id. */
  readonly event: string | null;
  /** As a delivery stores it, with its version. */
  readonly payload: string | null;
  /** Whether the payload passed its schema unchanged. */
  readonly unchanged: boolean;
}

/** How far a schedule has got. Times are milliseconds on the store's clock. */
export interface Progress {
  /** Every tick before this one has been stored or passed over. */
  readonly nextAt: number;
  readonly lastAt: number | null;
  /** The event id of the one timer that counts. Any other is left from an earlier definition. */
  readonly timer: string;
}

export type ScheduleRow = Definition & Progress;

export interface Locked {
  readonly row: ScheduleRow | undefined;
  readonly now: number;
}

/** How many schedules there are, and those whose timers are late. */
export interface Census {
  readonly count: number;
  /** Those furthest behind come first. `lag` is the milliseconds since its next tick fell due. */
  readonly late: readonly (Pick<ScheduleRow, 'id' | 'event'> & { readonly lag: number })[];
}

/** All but `page` and `census` run in `scope`. A lock lasts until its transaction ends, and a write needs the lock. */
export interface ScheduleStore {
  /** Takes no lock. */
  get(id: string, scope?: Scope): Promise<ScheduleRow | undefined>;
  /** Undefined if there is no such schedule. */
  lock(id: string, scope: Scope): Promise<(Locked & { readonly row: ScheduleRow }) | undefined>;
  /** Locks the id even if there is no such schedule. The caller must then `save` one. */
  reserve(id: string, scope: Scope): Promise<Locked>;
  save(row: ScheduleRow, scope: Scope): Promise<void>;
  advance(id: string, progress: Progress, scope: Scope): Promise<void>;
  delete(id: string, scope: Scope): Promise<void>;
  /** In the order of their ids. */
  page(after: string, limit: number): Promise<ScheduleRow[]>;
  /** Of those whose ids start with `prefix`. It gives up to `limit` late ones. */
  census(prefix: string, limit: number): Promise<Census>;
}
