import { MethodMark, type ListenerDecorator } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { Delivery } from '../delivery.js';
import { checkId, type DurableEventListenerOptions } from '../listeners/listener.js';
import type { Tick } from './schedule.js';
import { TIMING_OPTIONS, timingOf, type Timing, type TimingOptions } from './cron/timing.js';

type TickListenerOptions = Pick<DurableEventListenerOptions<Tick>, 'retry' | 'timeout' | 'limit'>;

export interface DurableCronOptions extends TimingOptions, TickListenerOptions {}

export const cronMark = new MethodMark<{ timing: Timing; options: TickListenerOptions }>('cron');

/**
 * Calls the method once for each tick of the cron expression, on one of the instances. It is a durable listener with
 * the schedule's id, so it runs in a transaction and is retried.
 */
export function DurableCron(
  cron: string,
  options: DurableCronOptions,
): ListenerDecorator<[tick: Tick, delivery: Delivery]> {
  return (target, key) => {
    const label = `${target.constructor.name}.${String(key)}`;
    checkId(options?.id, label);
    checkKnown(label, options, `${TIMING_OPTIONS} retry timeout limit`);
    const { retry, timeout, limit } = options;
    cronMark.add(target, key, { timing: timingOf(cron, options, label), options: { retry, timeout, limit } });
  };
}
