import { checkKnown } from '@oncommit/resilience/internal';
import type { Chart, StateNode, Transition } from '../definition/chart.js';
import type { State } from '../state.js';
import { choose } from './choose.js';
import { perform } from './complete.js';
import { START_KEY } from './message.js';
import { move, take } from './move.js';
import type { Outcome, ResetOptions } from './results.js';
import type { Run } from './run.js';

/** Enters the initial state, once. */
export async function start(run: Run): Promise<Outcome> {
  const { instance, chart, state } = run;
  if (!(await instance.claim(START_KEY))) return { outcome: 'duplicate' };
  if (state === chart.find(chart.config.initial)) {
    return move(run, { origin: { cause: 'start' }, from: undefined, to: state });
  }
  await instance.release(START_KEY);
  return { outcome: 'rejected', reasons: ['not-initial'] };
}

/** Puts the entity in a state, past all guards, even from a state that the definition does not have. */
export async function reset(run: Run, to: State, options: ResetOptions): Promise<Outcome> {
  checkKnown('reset()', options, 'reason hooks expected');
  const { reason, hooks, expected } = options ?? {};
  if (typeof reason !== 'string' || reason.trim() === '')
    throw new TypeError('reset() needs a reason, for the history.');
  if (expected !== undefined && typeof expected !== 'string' && typeof expected !== 'number')
    throw new TypeError('The expected option of reset() must be a state.');
  const { state } = run.instance;
  const from = run.chart.find(state)?.name ?? (typeof state === 'number' ? state : String(state));
  const target = run.target(to);
  if (expected !== undefined && String(expected) !== String(from)) return { outcome: 'rejected', reasons: ['moved'] };
  return move(run, { origin: { cause: 'reset' }, from, to: target, skipHooks: !hooks, entry: { reason } });
}

/** Walks `auto` and `advance` transitions: one, or as many as it takes to reach `to`. A refusal ends the walk there. */
export async function advance(run: Run, options: { to?: State }): Promise<Outcome> {
  checkKnown('advance()', options, 'to');
  const { to } = options;
  if (to === undefined) return walk(run, walkableFrom(run.state), () => true);

  const { chart } = run;
  const target = run.target(to);
  const distances = distancesTo(chart, target);
  const distanceOf = (state: State | undefined): number => distances.get(chart.find(state)) ?? Infinity;
  const isNearer = ({ from, to }: Transition): boolean => distanceOf(to) < distanceOf(from);
  const visited = new Set<StateNode | undefined>();
  let result: Outcome = { outcome: 'duplicate' };
  for (let steps = 1; run.state !== target && result.outcome !== 'rejected'; steps++) {
    run.limitChain(steps);
    if (steps > 1) await run.instance.reload();
    const transitions = walkableFrom(run.state);
    const groups = transitions.filter(isNearer).map(({ group }) => group);
    if (groups.length === 0) return NO_PATH;
    // An alternative that comes first keeps its priority, so that a walk cannot skip a review on the longer path. Only
    // an `advance` transition with no guard is passed over, and only if it does not lead on to the target.
    const onward = distancesTo(chart, target, visited.add(run.state));
    const isOtherBranch = (each: Transition): boolean =>
      each.kind === 'advance' && each.guards.length === 0 && !isNearer(each) && !onward.has(chart.find(each.to));
    const candidates = transitions.filter((each) => groups.includes(each.group) && !isOtherBranch(each));
    result = await perform(run, () => walk(run, candidates, ({ to }) => distanceOf(to) < Infinity));
  }
  return result;
}

function walkableFrom(state: StateNode): Transition[] {
  return state.transitions.filter(({ walkable }) => walkable);
}

const NO_PATH: Outcome = { outcome: 'rejected', reasons: ['no-path'] };

async function walk(
  run: Run,
  candidates: readonly Transition[],
  leadsOn: (transition: Transition) => boolean,
): Promise<Outcome> {
  const origin = { cause: 'advance' } as const;
  const choice = await choose(run, candidates, origin);
  if (!('transition' in choice)) return { outcome: 'rejected', ...choice };
  const { transition } = choice;
  return leadsOn(transition) ? take(run, transition, origin) : NO_PATH;
}

/** The number of transitions to `target` from each state that can reach it without passing one of `avoided`. */
function distancesTo(
  chart: Chart,
  target: StateNode,
  avoided?: ReadonlySet<StateNode | undefined>,
): Map<StateNode | undefined, number> {
  const distances = new Map<StateNode | undefined, number>([[target, 0]]);
  for (const [state, distance] of distances) {
    for (const { from, to, walkable } of chart.transitions) {
      const source = chart.find(from);
      if (avoided?.has(source)) continue;
      if (walkable && chart.find(to) === state && !distances.has(source)) distances.set(source, distance + 1);
    }
  }
  return distances;
}
