import type { Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import { milliseconds } from '../options.js';
import type { Subscriptions } from '../store/store.js';

export interface Debounce {
  /** How long the key must have been quiet. */
  wait: Duration;
  /** How long the first of the merged deliveries waits at most. Default: for as long as more keep coming. */
  maxWait?: Duration;
}

/** A `Debounce`, checked and in milliseconds. */
export type DebounceTimes = Readonly<Record<keyof Debounce, number>>;

export function debounceOf(
  option: Debounce | Duration | undefined,
  events: Subscriptions,
  label: string,
): DebounceTimes | undefined {
  if (option === undefined) return undefined;
  if (Object.values(events).includes(null)) {
    throw new TypeError(`The debounce of ${label} needs a key, such as { key: 'customerId' }, to say what it merges.`);
  }
  // A duration may be an object too.
  const isFull = typeof option === 'object' && option !== null && ('wait' in option || 'maxWait' in option);
  const stated = (isFull ? option : { wait: option }) as Debounce;
  checkKnown(`The debounce of ${label}`, stated, 'wait maxWait');
  const wait = milliseconds(`The debounce${isFull ? '.wait' : ''} of ${label}`, stated.wait, 1);
  if (stated.maxWait === undefined) return { wait, maxWait: Infinity };
  return { wait, maxWait: milliseconds(`The debounce.maxWait of ${label}`, stated.maxWait, wait) };
}
