import { checkKnown } from '@oncommit/resilience/internal';
import { assertWorkflow, type Transitioned, type WorkflowDefinition } from '../definition/define-workflow.js';
import type { EventOf, PayloadArguments, StateOf } from '../definition/inference.js';
import type { InputOf } from '@oncommit/core';
import { checkedChart } from '../definition/validate.js';
import { Behaviour } from '../step/behaviour.js';
import { advance, reset, start } from '../step/commands.js';
import type { HistoryEntry } from '../step/instance.js';
import { sentMessage } from '../step/message.js';
import { available, can } from '../step/queries.js';
import { accepted, type CanResult, type ResetOptions, type SendOptions, type SendResult } from '../step/results.js';
import { send as sendMessage } from '../step/send.js';
import { Driver } from './driver.js';
import { MachineInstance, type StateAccessors } from './machine-instance.js';
import type { MachineOptions } from './machine-options.js';

/** A workflow running on one object in memory. Its calls take turns, and a step that throws is undone. */
export interface Machine<Flow extends WorkflowDefinition = WorkflowDefinition, Subject = unknown> {
  readonly state: StateOf<Flow>;
  readonly final: boolean;
  /** The subject. Replacing it keeps the state. */
  context: Subject;
  /** Oldest first. Empty without the `history` option. */
  readonly history: readonly HistoryEntry<StateOf<Flow>>[];

  /** Enters the initial state: hooks, timers, auto steps. `send` works without it. */
  start(): Promise<SendResult<StateOf<Flow>>>;
  /** Resolves after the event's step, and the auto steps that follow it. */
  send<Event extends EventOf<Flow>>(
    event: Event,
    ...rest: PayloadArguments<Event, [options?: SendOptions]>
  ): Promise<SendResult<StateOf<Flow>>>;
  /** As `send`, but a refusal throws `EventRejectedError`. */
  sendOrThrow: this['send'];
  can<Event extends EventOf<Flow>>(event: Event, payload?: InputOf<Event>): Promise<CanResult<StateOf<Flow>>>;
  /** The names of the events that `can` allows. */
  available(): Promise<string[]>;
  advance(options?: { to?: StateOf<Flow> }): Promise<SendResult<StateOf<Flow>>>;
  /** Puts the machine in a state, past all guards. Default: the initial one. */
  reset(state?: StateOf<Flow>, options?: Partial<ResetOptions>): Promise<SendResult<StateOf<Flow>>>;
  clearHistory(): void;
  /** Calls the listener after each step. Returns the function that removes it. */
  onTransition(listener: (transitioned: Transitioned<StateOf<Flow>>) => unknown): () => void;
  /** Cancels the timers and retries that are waiting. */
  stop(): void;
}

/** Runs a definition on a plain object, with no Nest and no database. */
export function createMachine<Flow extends WorkflowDefinition, Subject extends object = Record<string, unknown>>(
  definition: Flow,
  options?: MachineOptions<Flow, Subject>,
): Machine<Flow, Subject>;
export function createMachine(definition: WorkflowDefinition, options: MachineOptions = {}): Machine {
  assertWorkflow(definition, 'createMachine()');
  checkKnown('createMachine()', options, 'subject handlers field state id history onFailure onHookError');
  const { handlers = {} } = options;
  return machineOf(new Behaviour(checkedChart(definition), { model: handlers, resolve: () => handlers }), options);
}

export function machineOf(behaviour: Behaviour, options: MachineOptions, accessors?: StateAccessors): Machine {
  const { chart } = behaviour;
  const instance = new MachineInstance(chart.name, options, accessors);
  const driver = new Driver(behaviour, instance, options.onFailure);
  instance.state = options.state ?? instance.state;
  instance.state = driver.newRun().state.name;

  // The payload is checked in the call's turn, so that an async schema cannot reorder calls.
  const send: Machine['send'] = (event, ...[input, sendOptions]) => {
    const message = sentMessage(chart, event, input, sendOptions);
    message.catch(() => undefined);
    return sendMessage((_, operation, queued) => driver.submit(operation, queued), message, sendOptions?.onError);
  };
  return {
    get state() {
      return driver.newRun().state.name;
    },
    get final() {
      return driver.newRun().state.final;
    },
    get context() {
      return instance.entity;
    },
    set context(subject: unknown) {
      if (typeof subject !== 'object' || !subject)
        throw new TypeError(`${instance.label} needs an object as its context.`);
      const { state } = instance;
      instance.entity = subject;
      instance.state = state;
    },
    get history() {
      return [...instance.history];
    },
    start: () => driver.submit(start),
    send,
    sendOrThrow: async (event, ...rest) => accepted(instance.label, event, await send(event, ...rest)),
    can: (event, ...given) => driver.query((run) => can(run, event, given)),
    available: () => driver.query(available),
    advance: (how = {}) => driver.submit((run) => advance(run, how)),
    reset: (state = chart.config.initial, how) =>
      driver.submit((run) => reset(run, state, { ...how, reason: how?.reason ?? 'reset' })),
    clearHistory: () => void (instance.history = []),
    onTransition(listener) {
      driver.listeners.add(listener);
      return () => void driver.listeners.delete(listener);
    },
    stop: () => driver.cancelTimers(),
  };
}
