import { EndlessChainError } from '../errors.js';
import type { Deferred } from './instance.js';
import { decide } from './receive.js';
import type { Outcome, SendResult } from './results.js';
import type { Operation, Run } from './run.js';

/** Runs an operation and all that follows from it, and closes the run. */
export async function complete(run: Run, operation: Operation): Promise<SendResult> {
  try {
    const outcome = await perform(run, operation);
    for (;;) {
      const status = await run.status();
      if (run.followUps.length === 0) return { ...outcome, ...status };
      // A handler did not await its call, which has only now arrived.
      await perform(run, async () => outcome);
    }
  } finally {
    run.closed = true;
  }
}

/** A step, then what its handlers asked of their own entity, then the deferred events that can be taken now. */
export async function perform(run: Run, operation: Operation): Promise<Outcome> {
  const outcome = await withFollowUps(run, operation);
  if (run.mayReplay && run.chart.states.some(({ defer }) => defer.length > 0)) await replayDeferred(run);
  run.mayReplay = false;
  return outcome;
}

async function withFollowUps(run: Run, operation: Operation): Promise<Outcome> {
  const outcome = await operation(run);
  for (let next = run.followUps.shift(); next; next = run.followUps.shift()) {
    run.countFollowUp();
    await run.instance.reload();
    await next(run);
  }
  return outcome;
}

/** Offers the deferred events again, oldest first, starting over after each one that is taken or refused. */
async function replayDeferred(run: Run): Promise<void> {
  let deferred = await run.instance.deferred();
  for (let index = 0; index < deferred.length;) {
    const { event } = deferred[index] as Deferred;
    const { defer, events } = run.state;
    const stays =
      (defer.includes(event) && !events.includes(event)) || (await replay(run, deferred, index)) === 'deferred';
    index = stays ? index + 1 : 0;
    if (!stays) deferred = await run.instance.deferred();
  }
}

async function replay(
  run: Run,
  deferred: readonly Deferred[],
  index: number,
): Promise<Outcome['outcome'] | 'postponed'> {
  const { instance } = run;
  const { candidate } = run;
  const message = deferred[index] as Deferred;
  const seed = message.seed ?? run.keys.nextSeed();
  const offer: Operation = async () => {
    await instance.reload();
    await instance.setDeferred(deferred.toSpliced(index, 1));
    return decide(run, message, { noCaller: true, stored: true });
  };
  try {
    const { outcome } = await run.inSavepoint(
      () => run.keys.under(seed, () => withFollowUps(run, offer)),
      (result) => result.outcome !== 'deferred',
    );
    return outcome;
  } catch (error) {
    if (error instanceof EndlessChainError) throw error;
    await postpone(run, deferred.with(index, { ...message, seed }), index);
    return 'postponed';
  } finally {
    run.candidate = candidate;
  }
}

/**
 * A deferred event that throws must not undo the step that it waited for. It is delivered again like a trigger, with
 * retries, and those behind it follow in order.
 */
async function postpone(run: Run, deferred: readonly Deferred[], index: number): Promise<void> {
  const { instance } = run;
  run.visit = undefined;
  await instance.reload();
  await instance.setDeferred(deferred.slice(0, index));
  for (const { at, ...message } of deferred.slice(index)) {
    if (message.key !== undefined) await instance.release(message.key);
    await instance.schedule({ kind: 'event', message }, 0);
  }
}
