import { distinct, type Transition } from '../definition/chart.js';
import type { Step } from '../definition/step.js';
import { invoke, type Handler } from './behaviour.js';
import type { Run, Origin } from './run.js';

export type Choice = { readonly transition: Transition } | { readonly reasons: readonly string[] };

/** Thrown by the stand-in for a payload that the caller has not given. */
const PAYLOAD_NEEDED = Symbol('payload needed');
const needPayload = (): never => {
  throw PAYLOAD_NEEDED;
};

/** Lets a guard be asked without a payload: one that turns out to read it counts as agreeing. */
export const UNKNOWN_PAYLOAD: unknown = new Proxy({}, { get: needPayload, has: needPayload, ownKeys: needPayload });

/** The first of the candidates whose guards all agree, or the reason that each was refused for. */
export async function choose(run: Run, candidates: readonly Transition[], origin: Origin): Promise<Choice> {
  const { name: from, final } = run.state;
  if (candidates.length === 0) return { reasons: [final ? 'final-state' : 'no-transition'] };
  const reasons: string[] = [];
  for (const transition of candidates) {
    run.noteCandidate({ transition, origin });
    const step = run.step(origin, from, transition.to ?? from, transition.variant);
    const guards = run.behaviour.guards(transition, step);
    if (guards.length === 0) return { transition };
    // Whatever a refusing guard has written is undone. The savepoint costs nothing unless a guard runs a statement.
    const reason = await run.inSavepoint(
      () => refusalOf(run, guards, step),
      (found) => found === undefined,
    );
    if (reason === undefined) return { transition };
    reasons.push(reason);
  }
  run.noteCandidate(undefined);
  return { reasons: distinct(reasons) };
}

async function refusalOf(run: Run, guards: readonly Handler[], step: Step): Promise<string | undefined> {
  for (const guard of guards) {
    const answer = await (step.payload === UNKNOWN_PAYLOAD ? askWithoutPayload(run, guard, step) : invoke(guard, step));
    if (answer !== true) return typeof answer === 'string' && answer !== '' ? answer : guard.label;
  }
  return undefined;
}

/** It has a savepoint of its own, since a transactional method that the stand-in throws through marks it rollback-only. */
async function askWithoutPayload(run: Run, guard: Handler, step: Step): Promise<unknown> {
  try {
    return await run.inSavepoint(() => invoke(guard, step));
  } catch (error) {
    if (error === PAYLOAD_NEEDED) return true;
    throw error;
  }
}

export async function chooseFor(run: Run, event: string, origin: Origin): Promise<Choice> {
  const candidates = run.state.transitions.filter((transition) => transition.event === event);
  return run.chart.events.has(event) ? choose(run, candidates, origin) : { reasons: ['unknown-event'] };
}
