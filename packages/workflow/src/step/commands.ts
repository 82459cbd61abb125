import { checkKnown } from '@oncommit/resilience/internal';
import type { Chart, StateNode, Transition } from '../definition/chart.js';
import type { State } from '../state.js';
import { choose } from './choose.js';
import { perform } from './complete.js';
import { move, take } from './move.js';
import type { Outcome, ResetOptions } from './results.js';
import type { Run } from './run.js';

/** No hash looks like it. */
const START_KEY = 'start';

/** Enters the initial state, once. */
export async function start(run: Run): Promise<Outcome> {
  const { instance, chart, state } = run;
  if (!(await instance.claim(START_KEY))) return { outcome: 'duplicate' };
  if (state === chart.find(chart.config.initial)) {
    return move(run, { signal: { cause: 'start' }, from: undefined, to: state });
  }
  await instance.release(START_KEY);
  return { outcome: 'rejected', reasons: ['not-initial'] };
}

/** Puts the entity in a state, past all guards, even from a state that the definition does not have. */
export async function reset(run: Run, to: State, options: ResetOptions): Promise<Outcome> {
  checkKnown('reset()', options, 'reason hooks');
  const { reason, hooks } = options ?? {};
  if (typeof reason !== 'string' || reason.trim() === '')
    throw new TypeError('reset() needs a reason, for the history.');
  const { state } = run.instance;
  const from = run.chart.find(state)?.name ?? (typeof state === 'number' ? state : String(state));
  return move(run, { signal: { cause: 'reset' }, from, to: run.target(to), quiet: !hooks, entry: { reason } });
}

/** Walks `auto` and `advance` transitions: one, or as many as it takes to reach `to`. A refusal ends the walk there. */
export async function advance(run: Run, options: { to?: State }): Promise<Outcome> {
  checkKnown('advance()', options, 'to');
  const { to } = options;
  if (to === undefined)
    return walk(
      run,
      run.state.transitions.filter(({ walkable }) => walkable),
      () => true,
    );

  const target = run.target(to);
  const distances = distancesTo(run.chart, target);
  const distanceOf = (state: State | undefined): number => distances.get(run.chart.find(state)) ?? Infinity;
  let result: Outcome = { outcome: 'duplicate' };
  for (let steps = 1; run.state !== target && result.outcome !== 'rejected'; steps++) {
    run.limitChain(steps);
    if (steps > 1) await run.instance.reload();
    const ways = run.state.transitions.filter(({ walkable }) => walkable);
    const nearer = ways.filter((way) => distanceOf(way.to) < distanceOf(way.from)).map(({ signal }) => signal);
    if (nearer.length === 0) return NO_PATH;
    // An alternative that comes first keeps its priority, even if it leads elsewhere.
    const candidates = ways.filter(({ signal }) => nearer.includes(signal));
    result = await perform(run, () => walk(run, candidates, (way) => distanceOf(way.to) < Infinity));
  }
  return result;
}

const NO_PATH: Outcome = { outcome: 'rejected', reasons: ['no-path'] };

async function walk(
  run: Run,
  candidates: readonly Transition[],
  leadsOn: (way: Transition) => boolean,
): Promise<Outcome> {
  const signal = { cause: 'advance' } as const;
  const choice = await choose(run, candidates, signal);
  if (!('transition' in choice)) return { outcome: 'rejected', ...choice };
  const { transition } = choice;
  return leadsOn(transition) ? take(run, transition, signal) : NO_PATH;
}

function distancesTo(chart: Chart, target: StateNode): Map<StateNode | undefined, number> {
  const distances = new Map<StateNode | undefined, number>([[target, 0]]);
  for (const [state, distance] of distances) {
    for (const { from, to, walkable } of chart.transitions) {
      const source = chart.find(from);
      if (walkable && chart.find(to) === state && !distances.has(source)) distances.set(source, distance + 1);
    }
  }
  return distances;
}
