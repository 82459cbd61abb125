import type { Cron } from './cron/cron.js';
import type { ScheduleRow } from './store/store.js';

/** The most ticks that a schedule catches up with at once. */
export const MOST_TICKS = 1000;

/** The ticks to store as of `now`, in order. Those before `downUntil` were missed; the others are only late. */
export function dueTicks({ nextAt, missed }: ScheduleRow, cron: Cron, now: number, downUntil: number): number[] {
  if (missed === 'all' || downUntil <= nextAt) return cron.latest(nextAt, now, MOST_TICKS);
  const madeUp = missed === 'once' ? cron.latest(nextAt, Math.min(now, downUntil - 1), 1) : [];
  return [...madeUp, ...cron.latest(cron.next(downUntil - 1), now, MOST_TICKS)];
}
