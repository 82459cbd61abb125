import type { EventRef } from '@oncommit/core';
import { definitionOf } from '@oncommit/core/internal/events';
import { toMilliseconds } from '@oncommit/resilience';
import { RetrySchedule } from '@oncommit/resilience/internal';
import { quote, WorkflowDefinitionError } from '../errors.js';
import { Chart, distinct, eventName, type StateNode, type Transition } from './chart.js';
import { listOf, type HookRef, type TransitionConfig, type WorkflowConfig } from './config.js';
import type { State } from '../state.js';
import type { WorkflowDefinition } from './define-workflow.js';

const OPTIONS = {
  workflow: 'name initial states transitions guard onRejected retry onError maxAutoSteps maxDeferred',
  state: 'final enter exit defer',
  transition: 'from to on after at auto advance guard action retry onError',
};

type Problems = Iterable<string>;

/** The chart of a sound definition. Otherwise it throws, listing every problem. */
export function checkedChart(definition: WorkflowDefinition): Chart {
  refuse(definition.name, problemsOfForm(definition.config));
  const chart = new Chart(definition);
  refuse(chart.name, problemsOfGraph(chart));
  return chart;
}

export function refuse(workflow: string, problems: Problems): void {
  const found = distinct([...problems]);
  if (found.length > 0) throw new WorkflowDefinitionError(workflow, found);
}

function* problemsOfForm(config: WorkflowConfig): Problems {
  const { states, transitions } = config;
  if (typeof states !== 'object' || !states || !Array.isArray(transitions)) {
    return yield 'It needs `states`, an object, and `transitions`, a list.';
  }
  yield* unknownOptions('It', config, OPTIONS.workflow);
  yield* badHandlers('It', config, ['guard', 'onRejected']);
  yield* thrownBy('It', () => new RetrySchedule(config.retry));
  for (const limit of ['maxAutoSteps', 'maxDeferred'] as const) {
    const value = config[limit] ?? 1;
    if (!Number.isInteger(value) || value < 1) yield `${limit} must be a whole number from 1.`;
  }
  for (const [name, state] of Object.entries(states)) {
    const where = `The state ${quote(name)}`;
    yield* unknownOptions(where, state ?? {}, OPTIONS.state);
    yield* badHandlers(where, state ?? {}, ['enter', 'exit']);
    if (state && 'defer' in state) yield* badEvents(where, state.defer);
  }
  for (const [index, transition] of transitions.entries()) {
    yield* problemsOfTransition(`Transition ${index + 1}`, transition ?? {});
  }
}

function* problemsOfTransition(where: string, transition: TransitionConfig): Problems {
  const { from, to, on, after, at, auto, advance, retry } = transition;
  const kinds = [listOf(on).length > 0, after !== undefined, at, auto].filter(Boolean).length;
  yield* unknownOptions(where, transition, OPTIONS.transition);
  yield* badHandlers(where, transition, ['guard', 'action']);
  yield* thrownBy(where, () => new RetrySchedule(retry));
  yield* thrownBy(where, () => toMilliseconds(after ?? 0, 'after'));
  if ('at' in transition && typeof at !== 'function') yield `${where} needs a function in \`at\` that gives a Date.`;
  if ('on' in transition) yield* badEvents(where, on);
  if (listOf(from).length === 0) yield `${where} needs \`from\`.`;
  if (kinds > 1 || (kinds === 0 && !advance)) yield `${where} needs exactly one of on, after, at, auto and advance.`;
  if (to === undefined && (auto || advance || 'to' in transition)) yield `${where} needs a state in \`to\`.`;
}

/** A misspelt `guard` must not pass for none. */
function* unknownOptions(where: string, options: object, known: string): Problems {
  const names = known.split(' ');
  for (const name of Object.keys(options).filter((key) => !names.includes(key))) {
    yield `${where} has the unknown option ${quote(name)}. Use one of: ${names.join(', ')}.`;
  }
}

function* badHandlers(where: string, options: object, keys: readonly string[]): Problems {
  const isHandler = (ref: unknown): boolean => typeof ref === 'function' || typeof ref === 'string';
  for (const [key, refs] of Object.entries(options).filter(([name]) => keys.includes(name))) {
    const hooks = key === 'enter' || key === 'exit';
    const isSound = (ref: HookRef): boolean => isHandler(hooks && typeof ref === 'object' ? ref?.run : ref);
    if (![refs].flat().every(isSound)) yield `${where} has a ${key} that is neither a handler's name nor a function.`;
  }
}

function* badEvents(where: string, events: unknown): Problems {
  yield* thrownBy(where, () => ([events].flat() as EventRef[]).map(eventName));
}

function* thrownBy(where: string, check: () => unknown): Problems {
  try {
    check();
  } catch (error) {
    yield `${where}: ${(error as Error).message}`;
  }
}

function* problemsOfGraph(chart: Chart): Problems {
  const { initial, onError } = chart.config;
  if (initial == null) return yield 'It needs `initial`.';
  const named = [initial, onError, ...chart.transitions.flatMap(({ from, to, onError }) => [from, to, onError])];
  for (const name of distinct(named)) {
    if (name === null || !chart.find(name)) yield `The state ${quote(name)} is not among its \`states\`.`;
  }
  const reached = reachableFrom(chart, initial);
  for (const state of chart.states) {
    const where = `The state ${quote(state.name)}`;
    if (!reached.has(state)) yield `${where} cannot be reached. Add a transition to it, or remove it.`;
    if (state.final && state.transitions.length > 0) yield `${where} is final, but a transition leaves it.`;
    if (state.final && state.defer.length > 0) yield `${where} is final, so it would defer events for ever.`;
    yield* shadowed(where, state);
  }
  yield* namesUsedTwice(chart);
}

function reachableFrom(chart: Chart, initial: State): Set<StateNode | undefined> {
  const reached = new Set([chart.find(initial)]);
  for (const state of reached) {
    const targets = state?.transitions.flatMap(({ to, onError }) => [to, onError]) ?? [];
    for (const target of distinct(targets)) reached.add(chart.find(target));
  }
  return reached;
}

function* shadowed(where: string, { transitions }: StateNode): Problems {
  for (const [index, { group, event, after, at, kind, guards, to }] of transitions.entries()) {
    // `advance({ to })` can reach a later `advance` transition, if that leads somewhere else.
    const hides = (later: Transition): boolean => later.group === group && (kind !== 'advance' || later.to === to);
    // Those with `at` are alternatives only where their times turn out equal.
    if (at || guards.length > 0 || !transitions.slice(index + 1).some(hides)) continue;
    const what = event !== undefined ? `on ${quote(event)}` : after !== undefined ? `after ${after} ms` : kind;
    yield `${where} is ambiguous: a transition (${what}) has no guard, so the one after it is never taken.`;
  }
}

function* namesUsedTwice({ config, events }: Chart): Problems {
  const deferred = Object.values(config.states).flatMap((state) => listOf(state?.defer));
  for (const event of [...config.transitions.flatMap(({ on }) => listOf(on)), ...deferred].map(definitionOf)) {
    if (!event?.check || event.check === events.get(event.name)?.check) continue;
    yield `The name ${quote(event.name)} is used twice, by events with different schemas. Define it once.`;
  }
}
