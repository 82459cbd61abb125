import { TimeoutError } from '@oncommit/core';
import { startTimer } from '@oncommit/resilience/internal';
import { RunNotFoundError, titleOf } from '../errors.js';
import { inboxOf } from '../journal/deliveries.js';
import { outcomeOf } from '../journal/values.js';
import type { DurableEngine } from './durable-engine.js';

const FIRST_PAUSE = 20;

type Parts = Pick<DurableEngine, 'store' | 'ends' | 'outbox'>;

/**
 * Waits for a run's end. This instance tells of its own runs at once. Another's are read less and less often, down to
 * the relay's interval. With a timeout it waits for the run's start too.
 */
export async function resultOf(parts: Parts, fn: string, id: string, timeout: number | undefined): Promise<unknown> {
  const { store, ends, outbox } = parts;
  const deadline = performance.now() + (timeout ?? Infinity);
  let wake = (): void => {};
  const onEnd = (): void => wake();
  ends.on(`${fn}\0${id}`, onEnd);
  try {
    for (let pause = FIRST_PAUSE; ; pause *= 1.5) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const run = await store.runs.get(fn, id);
      if (run && run.finishedAt !== null) {
        const outcome = outcomeOf(run);
        if (outcome.status === 'rejected') throw outcome.reason;
        return outcome.value;
      }
      const left = deadline - performance.now();
      if (!run && (timeout === undefined || left <= 0)) await assertComing(parts, fn, id);
      if (left <= 0) throw new TimeoutError(timeout as number, titleOf({ fn, id }));
      const timer = startTimer(Math.min(pause, outbox.settings.pollInterval, left), onEnd);
      await woken;
      clearTimeout(timer);
    }
  } finally {
    ends.off(`${fn}\0${id}`, onEnd);
  }
}

/** An event that triggers the run may have committed, and not been delivered yet. */
async function assertComing({ store, outbox }: Parts, fn: string, id: string): Promise<void> {
  const coming = await outbox.operations.find({
    listener: inboxOf(fn),
    key: id,
    status: ['pending', 'running'],
    limit: 1,
  });
  if (coming.length > 0 || (await store.runs.get(fn, id))) return;
  throw new RunNotFoundError(
    `${titleOf({ fn, id })} was never started, or has been pruned. Check its id, or raise keep.`,
  );
}
