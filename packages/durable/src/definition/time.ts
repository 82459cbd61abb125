import { types } from 'node:util';
import { toMilliseconds, type Duration } from '@oncommit/resilience';

/** A thousand years, as for the outbox's delays. */
const LONGEST = 1000 * 365 * 86_400_000;

/** `what` starts the error's message. */
export function lengthOf(duration: Duration, what: string, least = 0): number {
  const value = Math.ceil(toMilliseconds(duration, what));
  if (value >= least && value <= LONGEST) return value;
  throw new TypeError(`${what} must be from ${least} ms to 1,000 years. Got ${value} ms.`);
}

export function timeOf(date: Date, what: string): number {
  const time = types.isDate(date) ? date.getTime() : NaN;
  if (time - Date.now() < LONGEST) return Math.max(0, time);
  throw new TypeError(`${what} must be a valid Date, at most 1,000 years ahead.`);
}

/** A delay that came from a retry policy, as the outbox can store it. */
export function boundedDelay(delay: number): number {
  return Math.min(Math.ceil(delay), LONGEST);
}
