import { randomUUID } from 'node:crypto';
import type { StateNode, Transition } from '../definition/chart.js';
import type { HandlerRef } from '../definition/config.js';
import type { State } from '../state.js';
import type { Step } from '../definition/step.js';
import { invoke, type Handler } from './behaviour.js';
import type { NewEntry } from './instance.js';
import type { Outcome } from './results.js';
import type { Run, Origin } from './run.js';
import { startTimers } from './timers.js';

export interface Move {
  readonly origin: Origin;
  readonly from: State | undefined;
  /** The state whose hooks for leaving run. */
  readonly leave?: StateNode | undefined;
  /** Without it, the entity stays within its visit to `from`. */
  readonly to: StateNode | undefined;
  readonly actions?: readonly HandlerRef[];
  readonly variant?: number;
  /** No hook runs for entering. */
  readonly skipHooks?: boolean;
  readonly entry?: Partial<NewEntry>;
}

/** Takes a transition whose guards have agreed. */
export function take(run: Run, { to, actions, variant }: Transition, origin: Origin): Promise<Outcome> {
  const { state } = run;
  const target = to === undefined ? undefined : run.target(to);
  return move(run, { origin, from: state.name, leave: target && state, to: target, actions, variant });
}

/** The step itself. Every change of state goes through here. */
export async function move(
  run: Run,
  { origin, from, leave, to, actions, variant, skipHooks, entry }: Move,
): Promise<Outcome> {
  const { behaviour, instance, chart } = run;
  const state = to ?? run.state;
  const step = run.step(origin, from, state.name, variant);
  run.keys.countStep();
  run.limitChain(run.chain);

  if (leave) await callEach(run, behaviour.leaving(leave, step), step);
  const output = actions && (await callEach(run, behaviour.handlers(actions), step));
  if (actions) await callEach(run, behaviour.added('transition', step), step);
  if (to && !skipHooks) await callEach(run, behaviour.added('before-enter', step), step);
  instance.state = state.name;
  if (to && !skipHooks) await callEach(run, behaviour.entered(to, step), step);
  // A handler may not pick a state of its own, or the history and the entity would differ.
  instance.state = state.name;
  await instance.save();

  const change = { from: from ?? null, to: state.name, event: step.event ?? null, cause: origin.cause };
  await instance.record({ ...change, outcome: 'applied', eventId: origin.message?.eventId, ...entry });
  if (to && mayHaveTimers(run, from)) await instance.cancelTimers();
  await (to ? beginVisit(run, to) : retryAuto(run, state));
  const { final, events: available } = state;
  await instance.announceTransition({ workflow: chart.name, id: instance.id, ...change, final, available });

  const left = chart.find(from);
  run.mayReplay ||= !left || left.defer.length > 0 || origin.cause === 'reset';
  return output === undefined ? { outcome: 'applied' } : { outcome: 'applied', output };
}

/** Resolves to the last handler's result. */
export async function callEach(run: Run, handlers: readonly Handler[], step: Step): Promise<unknown> {
  let result: unknown;
  for (const handler of handlers)
    result = await (handler.mayFail ? callOptional(run, handler, step) : invoke(handler, step));
  return result;
}

async function callOptional(run: Run, hook: Handler, step: Step): Promise<void> {
  try {
    await run.inSavepoint(() => invoke(hook, step));
  } catch (error) {
    await run.instance.reportHookError(error, hook.label);
  }
}

/** Whether timers may be waiting for the state that the entity has left. If none can be, no statement looks for them. */
function mayHaveTimers({ chart, visit }: Run, from: State | undefined): boolean {
  if (from === undefined) return false;
  const left = chart.find(from);
  if (!left) return chart.hasTimers;
  return visit?.state === left.name ? visit.timers.some(({ fired }) => !fired) : left.hasTimers;
}

/** The new token makes every wake-up of an earlier visit stale. */
async function beginVisit(run: Run, state: StateNode): Promise<void> {
  if (!state.hasTimers && !state.auto) return;
  const visit = { token: randomUUID(), state: state.name, enteredAt: run.instance.now(), timers: [] };
  if (state.auto) await run.instance.schedule({ kind: 'auto', visit: visit.token, chain: run.chain + 1 }, 0);
  await startTimers(run, visit);
}

/** An action that changed the entity may have made the guard of an auto transition agree. */
async function retryAuto(run: Run, state: StateNode): Promise<void> {
  if (!state.auto) return;
  const visit = await run.currentVisit();
  if (!visit) return beginVisit(run, state);
  await run.instance.schedule({ kind: 'auto', visit: visit.token, chain: run.chain + 1 }, 0);
}
