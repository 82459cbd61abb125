import type { EventDefinition } from '@oncommit/core';
import type { StateConfig, TransitionConfig, WorkflowConfig } from './config.js';
import type { State } from '../state.js';
import type { EntityId, StepCause } from './step.js';

/** The payload of `flow.transitioned`. */
export interface Transitioned<Name extends State = State> {
  readonly workflow: string;
  readonly id: EntityId;
  /** `null` at `start`. */
  readonly from: Name | null;
  readonly to: Name;
  /** The event's name, if an event is behind the step. */
  readonly event: string | null;
  readonly cause: StepCause;
  readonly final: boolean;
  /** The events that have a transition from the new state. Their guards were not asked. */
  readonly available: readonly string[];
}

/** The payload of `flow.rejected`. */
export interface Rejected<Name extends State = State> {
  readonly workflow: string;
  readonly id: EntityId;
  readonly state: Name;
  readonly event: string;
  /** The id of the published event, if a trigger brought it. */
  readonly eventId: string | null;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the type depends on the event
  readonly payload: any;
  readonly reasons: readonly string[];
}

/** The result of `defineWorkflow`. Without type arguments it stands for any workflow. */
export interface WorkflowDefinition<Name extends State = State, Config = WorkflowConfig> {
  readonly name: string;
  readonly config: Config;
  /** Published by every step, with the entity's id as its key. */
  readonly transitioned: EventDefinition<Transitioned<Name>>;
  /** Published for a refused event whose sender is no longer there to be told, such as a trigger. */
  readonly rejected: EventDefinition<Rejected<Name>>;
}

type NameIn<States> = keyof States & State;
/** Keeps a misspelt state from being taken for one more state. */
type Stated<Name> = [Name][Name extends unknown ? 0 : never];

/** Describes a state machine. It is checked when the application starts, or by `createMachine`. */
export function defineWorkflow<
  const States extends Readonly<Record<State, StateConfig>>,
  const Transitions extends readonly TransitionConfig<NameIn<States>>[],
  const Guard extends WorkflowConfig['guard'] = [],
  const OnRejected extends WorkflowConfig['onRejected'] = [],
>(
  config: Omit<WorkflowConfig<Stated<NameIn<States>>>, 'states' | 'transitions' | 'guard' | 'onRejected'> & {
    readonly states: States;
    readonly transitions: Transitions;
    readonly guard?: Guard | Exclude<WorkflowConfig['guard'], string | readonly unknown[]>;
    readonly onRejected?: OnRejected | Exclude<WorkflowConfig['onRejected'], string | readonly unknown[]>;
  },
): WorkflowDefinition<
  NameIn<States>,
  Omit<WorkflowConfig, 'states' | 'transitions' | 'guard' | 'onRejected'> & {
    readonly states: States;
    readonly transitions: Transitions;
    readonly guard?: Guard;
    readonly onRejected?: OnRejected;
  }
>;
export function defineWorkflow(config: WorkflowConfig): WorkflowDefinition {
  const name = config?.name;
  if (typeof name !== 'string' || name === '') throw new TypeError('A workflow needs a name.');
  return Object.freeze({
    name,
    config,
    transitioned: Object.freeze({ name: `${name}.transitioned` }),
    rejected: Object.freeze({ name: `${name}.rejected` }),
  });
}

/** Whether the value is the result of `defineWorkflow`. */
export function isWorkflow(value: unknown): value is WorkflowDefinition {
  const { name, config, transitioned } = (value ?? {}) as Partial<WorkflowDefinition>;
  return typeof config === 'object' && transitioned?.name === `${String(name)}.transitioned`;
}

export function assertWorkflow(value: unknown, user: string): asserts value is WorkflowDefinition {
  if (isWorkflow(value)) return;
  throw new TypeError(
    `${user} needs the result of defineWorkflow(), but got ${typeof value}. If it is undefined, look for a circular import.`,
  );
}
