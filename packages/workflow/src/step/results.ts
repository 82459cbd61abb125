import type { EventRef } from '@oncommit/core';
import { eventName } from '../definition/chart.js';
import type { State } from '../state.js';
import type { EntityId } from '../definition/step.js';
import { EventRejectedError } from '../errors.js';

/** Where an entity stands. */
export interface WorkflowStatus<Name extends State = State> {
  readonly id: EntityId;
  readonly state: Name;
  readonly final: boolean;
  /** When the next timer of this state falls due. */
  readonly deadline?: Date;
}

export interface Outcome {
  readonly outcome: 'applied' | 'duplicate' | 'rejected' | 'deferred';
  /** Why it was refused: what guards answered, or `'no-transition'`, `'final-state'` or `'unknown-event'`. */
  readonly reasons?: readonly string[];
  /** The result of the last action, or of `onRejected`. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the type depends on the transition
  readonly output?: any;
}

/** What became of an event, and where the entity stands now. */
export interface SendResult<Name extends State = State> extends Outcome, WorkflowStatus<Name> {}

/** Turns a refusal into an error. `label` names the entity. */
export function accepted<Result extends SendResult>(label: string, event: EventRef, result: Result): Result {
  if (result.outcome !== 'rejected') return result;
  throw new EventRejectedError(label, eventName(event), result.state, result.reasons ?? []);
}

export interface CanResult<Name extends State = State> {
  readonly allowed: boolean;
  /** Empty if it is allowed. */
  readonly reasons: readonly string[];
  /** Where the entity would be afterwards. */
  readonly to?: Name;
}

export interface SendOptions {
  /** The entity applies one event name with one key once, and answers `duplicate` from then on. */
  readonly idempotencyKey?: string | number | bigint;
  /** If a handler throws, moves the entity to the transition's `onError` state, and then throws. Default `false`. */
  readonly onError?: boolean;
}

export interface ResetOptions {
  /** Kept in the history. */
  readonly reason: string;
  /** Runs the hooks for entering the state. Default `false`. */
  readonly hooks?: boolean;
  /** The state that you saw the entity in. If it is in another by now, the reset is refused with the reason `'moved'`. */
  readonly expected?: State | undefined;
}

/** Which hook failed, of those that may. */
export interface HookErrorContext {
  readonly workflow: string;
  readonly id: EntityId;
  readonly hook: string;
}
