import type { Duration, EventRef, IsolationLevel, PayloadOf, RetryPolicy } from '@oncommit/core';
import type { DurableFunctionDefinition } from './define.js';

/** What a step's code gets. */
export interface StepContext {
  /** A string shaped as a UUID, unique in the world, and the same on every attempt. Pass it to the outside system. */
  readonly idempotencyKey: string;
  /** Aborts when the step times out, the run is cancelled or times out, or this instance has to give the run up. */
  readonly signal: AbortSignal;
  /** From 1. */
  readonly attempt: number;
}

/** What an `undo` gets. Its `idempotencyKey` is its own. */
export interface UndoContext extends StepContext {
  /** The `idempotencyKey` that the step used. */
  readonly stepKey: string;
}

export interface StepOptions<Result> {
  /** Overrides the function's policy, field by field. It applies to the `undo` too. */
  retry?: RetryPolicy;
  /** For each attempt, of the `undo` too. Default: none. */
  timeout?: Duration;
  /** Takes the step back. The result is `undefined` if the step failed or was cut off: its call may have happened. */
  undo?: (result: Result | undefined, context: UndoContext) => unknown;
}

export interface TransactionStepOptions<Result> extends Omit<StepOptions<Result>, 'undo'> {
  isolation?: IsolationLevel;
  /** Takes the step back, in a transaction, exactly once. Called only if the step committed. */
  undo?: (result: Result, context: UndoContext) => unknown;
}

export interface ChildOptions<Result> {
  /** Takes back what was completed. It runs as `run.step` does. */
  undo?: (result: Result, context: UndoContext) => unknown;
}

declare const matched: unique symbol;

/** What `is` narrows to. Without the mark, its other branch would be `never` where two events have one payload type. */
export interface MatchedAnswer<Payload> extends Answer<Payload> {
  readonly [matched]: true;
}

/** The signal that answered a wait. */
export interface Answer<Payload> {
  /** The event's name. */
  readonly name: string;
  readonly payload: Payload;
  is<Event extends EventRef>(event: Event): this is MatchedAnswer<PayloadOf<Event>>;
}

/** A durable function's second argument. Each step needs a name that no other step of the run has. */
export interface Run {
  readonly id: string;

  /** Runs `work` in a transaction that also records the step, so what it writes and publishes happens exactly once. */
  transaction<Result>(
    name: string,
    work: (context: StepContext) => Result,
    options?: TransactionStepOptions<Awaited<Result>>,
  ): Promise<Awaited<Result>>;

  /** Runs `work` in no transaction: at least once, and never again once its result is recorded. */
  step<Result>(
    name: string,
    work: (context: StepContext) => Result,
    options?: StepOptions<Awaited<Result>>,
  ): Promise<Awaited<Result>>;

  /** Waits for a while, or until a time. The run holds nothing meanwhile. */
  sleep(name: string, time: Duration | Date): Promise<void>;

  /** Waits for the run's next signal of these events. */
  waitFor<Event extends EventRef>(name: string, events: Event | readonly Event[]): Promise<Answer<PayloadOf<Event>>>;
  /** Gives `undefined` if none has committed when `timeout` has passed. */
  waitFor<Event extends EventRef>(
    name: string,
    events: Event | readonly Event[],
    options: { timeout?: Duration | Date },
  ): Promise<Answer<PayloadOf<Event>> | undefined>;

  /** Starts a run of another function, and gives its output. Rejects if that fails or is cancelled. */
  child<Output, Given>(
    name: string,
    definition: DurableFunctionDefinition<unknown, Output, Given>,
    input: NoInfer<Given>,
    options?: ChildOptions<Output>,
  ): Promise<Output>;

  /** Starts a run for each input, and gives their outcomes in the same order. It counts as one step. */
  map<Output, Given>(
    name: string,
    definition: DurableFunctionDefinition<unknown, Output, Given>,
    inputs: readonly NoInfer<Given>[],
    options?: ChildOptions<PromiseSettledResult<Output>[]>,
  ): Promise<PromiseSettledResult<Output>[]>;

  /** Sets what `DurableRuns.get` shows as `progress`. A step may call it too, and it is stored outside its transaction. */
  progress(value: unknown): void;

  /** True unless the run had passed this point before the call was added. Put a new step under it. */
  changed(name: string): boolean;
}
