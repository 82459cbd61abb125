import { listOf } from '../definition/config.js';
import { quote, TooManyDeferredError } from '../errors.js';
import { chooseFor } from './choose.js';
import type { Message } from './instance.js';
import { callEach, take } from './move.js';
import type { Outcome } from './results.js';
import type { Run } from './run.js';

/** Keeps the key of `onRejected` apart from those of the transitions that stay in the state. */
const REJECTION = -1;

export interface Arrival {
  /** No caller would hear of a rejection, so it is recorded and published. */
  readonly noCaller?: boolean;
  /** The message has been in a table, where its event may have changed shape. */
  readonly stored?: boolean;
}

/** Applies, defers or rejects an event. */
export async function receive(run: Run, message: Message, arrival: Arrival = {}): Promise<Outcome> {
  if (message.key !== undefined && !(await run.instance.claim(message.key))) return { outcome: 'duplicate' };
  const result = await decide(run, message, arrival);
  if (result.outcome === 'deferred') await defer(run, message);
  return result;
}

/** For an event whose key is claimed. One that is to be deferred is left to the caller. */
export async function decide(run: Run, given: Message, { noCaller = false, stored }: Arrival): Promise<Outcome> {
  const message = stored ? await run.instance.restore(given) : given;
  const origin = { cause: 'event', message } as const;
  const choice = await chooseFor(run, message.event, origin);
  if ('transition' in choice) return take(run, choice.transition, origin);
  return run.state.defer.includes(message.event)
    ? { outcome: 'deferred' }
    : reject(run, message, choice.reasons, noCaller);
}

async function defer({ instance, chart, state, keys }: Run, message: Message): Promise<void> {
  const { event, eventId } = message;
  const deferred = await instance.deferred();
  if (deferred.length >= chart.maxDeferred) {
    throw new TooManyDeferredError(
      `${instance.label} cannot defer ${quote(event)}: it holds ${deferred.length} events already. ` +
        `Move it on from ${quote(state.name)}, or raise maxDeferred.`,
    );
  }
  await instance.setDeferred([...deferred, { ...message, seed: keys.nextSeed(), at: instance.now() }]);
  await instance.record({ from: state.name, to: state.name, event, eventId, cause: 'event', outcome: 'deferred' });
}

async function reject(run: Run, message: Message, reasons: readonly string[], noCaller: boolean): Promise<Outcome> {
  const { instance, chart } = run;
  const { event, eventId, payload, key } = message;
  const state = run.state.name;
  if (key !== undefined) await instance.release(key);

  let output: unknown;
  const fallbacks = run.behaviour.handlers(listOf(chart.config.onRejected));
  if (fallbacks.length > 0) {
    const step = { ...run.step({ cause: 'event', message }, state, state, REJECTION), reasons };
    run.keys.countStep();
    output = await callEach(run, fallbacks, step);
    instance.state = state;
    await instance.save();
  }
  if (noCaller) {
    const refusal = { event, payload, reasons };
    await instance.record({ ...refusal, eventId, from: state, to: state, cause: 'event', outcome: 'rejected' });
    await instance.announceRejection({
      workflow: chart.name,
      id: instance.id,
      state,
      eventId: eventId ?? null,
      ...refusal,
    });
  }
  return output === undefined ? { outcome: 'rejected', reasons } : { outcome: 'rejected', reasons, output };
}
