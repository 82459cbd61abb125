import type { EventRef } from '@oncommit/core';
import type { Duration, RetryPolicy } from '@oncommit/resilience';
import type { State } from '../state.js';
import type { GuardResult, Step } from './step.js';

export type OneOrMany<Item> = Item | readonly Item[];

/** A handler's name, or a function. Either may be async, or return an Observable. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
export type HandlerRef<Result = unknown> = string | ((step: Step<any, any>) => Result);

/** With `mayFail`, the hook runs in a savepoint: its error is reported, and the step goes on without its work. */
export type HookRef = HandlerRef | { readonly run: HandlerRef; readonly mayFail?: boolean };

export interface StateConfig {
  /** No transition leaves it. */
  readonly final?: boolean;
  readonly enter?: OneOrMany<HookRef>;
  readonly exit?: OneOrMany<HookRef>;
  /** Events that are kept until the entity moves on, if no transition takes them here. */
  readonly defer?: OneOrMany<EventRef>;
}

/** Gives the time of a timer. With none, the entity gets no such timer. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
export type TimeOf = (step: Pick<Step<any>, 'workflow' | 'id' | 'entity'>) => MaybeDate | PromiseLike<MaybeDate>;
type MaybeDate = Date | null | undefined;

/** It needs one of `on`, `after`, `at`, `auto` and `advance`. */
export interface TransitionConfig<Name extends State = State> {
  readonly from: OneOrMany<Name>;
  /** Left out, only the action runs: the entity does not leave its state, and its timers keep running. */
  readonly to?: Name;
  readonly on?: OneOrMany<EventRef>;
  /** Taken once the entity has been in the state this long. */
  readonly after?: Duration;
  /** Taken at the time that this gives when the entity enters the state. The past means now. */
  readonly at?: TimeOf;
  /** Taken as soon as the entity is in the state, as a step of its own. */
  readonly auto?: boolean;
  /** `advance()` may take it. It may have `on` as well. */
  readonly advance?: boolean;
  /** All must answer `true`. If one does not, the next transition for the same event is tried. */
  readonly guard?: OneOrMany<HandlerRef<GuardResult>>;
  /** They run in order, and the last one's result is the `output`. */
  readonly action?: OneOrMany<HandlerRef>;
  /** For a trigger, timer or auto step that throws. */
  readonly retry?: RetryPolicy;
  /** Where the entity goes after the last attempt. `null` turns the workflow's default off. */
  readonly onError?: Name | null;
}

export interface WorkflowConfig<Name extends State = State> {
  /** It is stored, so it must outlive a rename of your classes. */
  readonly name: string;
  readonly initial: Name;
  readonly states: { readonly [Key in Name]?: StateConfig };
  readonly transitions: readonly TransitionConfig<Name>[];
  /** Asked before the guards of every transition. */
  readonly guard?: OneOrMany<HandlerRef<GuardResult>>;
  /** Runs when an event is refused. Its result is the `output`. */
  readonly onRejected?: OneOrMany<HandlerRef>;
  /** The default of every transition. */
  readonly retry?: RetryPolicy;
  /** The default of every transition. */
  readonly onError?: Name;
  /** How many steps may cause one another in a row. Default 100. */
  readonly maxAutoSteps?: number;
  /** How many deferred events one entity may hold. Default 100. */
  readonly maxDeferred?: number;
}

export function listOf<Item>(items: OneOrMany<Item> | undefined): readonly Item[] {
  return items === undefined ? [] : Array.isArray(items) ? items : [items as Item];
}
