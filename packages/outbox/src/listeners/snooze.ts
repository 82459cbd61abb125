import { types } from 'node:util';
import type { Duration } from '@oncommit/resilience';
import { LONGEST_DURATION, milliseconds } from '../options.js';

// Both module formats of this package can load in one process, and each must know the other's.
const UNTIL = Symbol.for('oncommit.outbox.snooze');

/**
 * Throw it from a durable listener to run the delivery again later. The listener's transaction is rolled back, no
 * attempt is counted, and the later deliveries of its key go on waiting for it.
 */
export class Snooze extends Error {
  override readonly name = 'Snooze';

  /** A `Date` is compared with the database's clock. One in the past means now. */
  constructor(until: Duration | Date) {
    super('A delivery was snoozed. Only a durable listener may throw this, and nothing should catch it on the way.');
    Object.defineProperty(this, UNTIL, { value: check(until) });
  }
}

function check(until: Duration | Date): number | Date {
  if (!types.isDate(until)) return milliseconds('The time of a Snooze', until);
  const time = until.getTime();
  if (time - Date.now() <= LONGEST_DURATION) return new Date(time);
  throw new TypeError('The time of a Snooze must be a duration, or a valid Date within the next 1,000 years.');
}

/** The milliseconds or the date that a `Snooze` asks for. Undefined for anything else that was thrown. */
export function snoozeOf(error: unknown): number | Date | undefined {
  return (error as { [UNTIL]?: number | Date } | null | undefined)?.[UNTIL];
}
