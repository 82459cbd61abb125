import type { EventDefinition, EventRef } from '@oncommit/core';
import { definitionOf, nameOf } from '@oncommit/core/internal/events';
import { toMilliseconds, type RetryPolicy } from '@oncommit/resilience';
import {
  listOf,
  type HandlerRef,
  type HookRef,
  type TimeOf,
  type TransitionConfig,
  type WorkflowConfig,
} from './config.js';
import type { State } from '../state.js';
import type { WorkflowDefinition } from './define-workflow.js';

/** One way out of one state. */
export interface Transition {
  readonly kind: 'event' | 'timer' | 'auto' | 'advance';
  /** Transitions with the same group are alternatives, tried in order. */
  readonly group: string;
  /** Tells apart the alternatives that have the same `to`. 0 for the first of them. */
  readonly variant: number;
  readonly from: State;
  readonly to: State | undefined;
  readonly event: string | undefined;
  readonly after: number | undefined;
  readonly at: DatedTimer | undefined;
  /** Whether `advance()` may take it. */
  readonly walkable: boolean;
  readonly guards: readonly HandlerRef[];
  readonly actions: readonly HandlerRef[];
  readonly retry: RetryPolicy | undefined;
  readonly onError: State | undefined;
}

/** The timer of a transition that has `at`. */
export interface DatedTimer {
  /** It is stored with the timer. It comes from what the transition does, so a deploy may reorder the transitions. */
  readonly name: string;
  readonly timeOf: TimeOf;
}

type Edge = Omit<Transition, 'variant'>;

export interface StateNode {
  readonly name: State;
  readonly final: boolean;
  readonly enter: readonly HookRef[];
  readonly exit: readonly HookRef[];
  readonly defer: readonly string[];
  readonly transitions: readonly Transition[];
  /** The names of the events that have a transition here. */
  readonly events: readonly string[];
  /** The distinct delays of its timers, in milliseconds. */
  readonly timers: readonly number[];
  readonly datedTimers: readonly DatedTimer[];
  readonly hasTimers: boolean;
  readonly auto: boolean;
}

/** A definition in the shape that steps read. It can be made of a broken one, so that it can be checked and drawn. */
export class Chart {
  readonly name: string;
  readonly config: WorkflowConfig;
  readonly states: readonly StateNode[];
  readonly transitions: readonly Transition[];
  /** Every event that it takes or defers, with its definition unless only its name is given. */
  readonly events = new Map<string, EventDefinition | undefined>();
  readonly maxAutoSteps: number;
  readonly maxDeferred: number;
  private readonly byName: ReadonlyMap<string, StateNode>;

  constructor({ name, config }: WorkflowDefinition) {
    this.name = name;
    this.config = config;
    this.maxAutoSteps = config.maxAutoSteps ?? 100;
    this.maxDeferred = config.maxDeferred ?? 100;
    this.transitions = config.transitions
      .flatMap((transition) => this.expand(transition))
      .map((transition, index, all) => {
        const variant = all.slice(0, index).filter((earlier) => isSameEdge(earlier, transition)).length;
        const at = transition.at && { ...transition.at, name: `${transition.at.name} ${variant}` };
        return { ...transition, variant, at };
      });

    // An object's keys are strings, so only the values in use tell which states are numbers.
    const used = [config.initial, ...this.transitions.flatMap(({ from, to, onError }) => [from, to, onError])];
    this.states = Object.entries(config.states).map(([key, state]) => {
      const transitions = this.transitions.filter(({ from }) => String(from) === key);
      return {
        name: used.find((value) => value !== undefined && String(value) === key) ?? key,
        final: state?.final === true,
        enter: listOf(state?.enter),
        exit: listOf(state?.exit),
        defer: listOf(state?.defer).map((event) => this.declare(event)),
        transitions,
        events: Object.freeze(distinct(transitions.map(({ event }) => event))),
        timers: distinct(transitions.map(({ after }) => after)),
        datedTimers: distinct(transitions.map(({ at }) => at)),
        hasTimers: transitions.some(({ kind }) => kind === 'timer'),
        auto: transitions.some(({ kind }) => kind === 'auto'),
      };
    });
    this.byName = new Map(this.states.map((state) => [String(state.name), state]));
  }

  /** Drivers give numbers as strings or BigInts too. An entity with no state yet is in the initial one. */
  find(state: unknown): StateNode | undefined {
    return this.byName.get(String(state ?? this.config.initial));
  }

  get hasTimers(): boolean {
    return this.transitions.some(({ kind }) => kind === 'timer');
  }

  /** Whether some state defers the event, whose payload may then be stored. */
  defers(event: string): boolean {
    return this.states.some(({ defer }) => defer.includes(event));
  }

  private expand(config: TransitionConfig): Edge[] {
    const after = config.after === undefined ? undefined : Math.ceil(toMilliseconds(config.after, 'after'));
    const events = listOf(config.on).map((event) => this.declare(event));
    const effect = config.to ?? listOf(config.action).map(labelOf).join();
    const at = config.at && { name: String(effect), timeOf: config.at };
    const kind = events.length > 0 ? 'event' : after !== undefined || at ? 'timer' : config.auto ? 'auto' : 'advance';
    return listOf(config.from).flatMap((from) =>
      (kind === 'event' ? events : [undefined]).map((event) => ({
        kind,
        group: at ? 'at' : `${kind} ${event ?? after ?? ''}`,
        from,
        to: config.to,
        event,
        after,
        at,
        walkable: kind === 'auto' || config.advance === true,
        guards: listOf(config.guard),
        actions: listOf(config.action),
        retry: config.retry,
        onError: config.onError === null ? undefined : (config.onError ?? this.config.onError),
      })),
    );
  }

  private declare(event: EventRef): string {
    const name = nameOf(event);
    this.events.set(name, fullerOf(this.events.get(name), event));
    return name;
  }
}

function isSameEdge(a: Edge, b: Edge): boolean {
  return a.group === b.group && String(a.from) === String(b.from) && String(a.to) === String(b.to);
}

/** Of two mentions of one event, the first that has a schema or a version, or else any that is more than a name. */
export function fullerOf(...mentions: readonly (EventRef | undefined)[]): EventDefinition | undefined {
  const definitions = mentions.flatMap((event) => definitionOf(event) ?? []);
  return definitions.find(({ check, version }) => check ?? version) ?? definitions[0];
}

export { nameOf as eventName };

export function distinct<Item>(items: readonly (Item | undefined)[]): Item[] {
  return [...new Set(items)].filter((item) => item !== undefined);
}

/** How a handler is called in reasons, errors and pictures. */
export function labelOf(ref: HookRef): string {
  if (typeof ref === 'object') return labelOf(ref.run);
  return typeof ref === 'string' ? ref : ref.name || 'inline';
}
