import type { EventDefinition, PayloadOf } from '@oncommit/core';
import type { State } from '../state.js';

/** What identifies an entity. A number and its digits as a string are the same id. */
export type EntityId = string | number | bigint;

/** What set a step off. `'error'` is the move to an `onError` state. */
export type StepCause = 'event' | 'timer' | 'auto' | 'advance' | 'start' | 'reset' | 'error';

export interface StepWith<Entity, Payload> {
  readonly workflow: string;
  readonly id: EntityId;
  /** Locked for the step. What actions and hooks change on it is saved. */
  readonly entity: Entity;
  readonly cause: StepCause;
  /** The event's name, if an event is behind the step. */
  readonly event: string | undefined;
  readonly payload: Payload;
  /** Undefined at `start`. */
  readonly from: State | undefined;
  readonly to: State;
  /** On the way to an `onError` state: what the last attempt threw. */
  readonly error?: unknown;
  /** For `onRejected`: why the event was refused. */
  readonly reasons?: readonly string[];
  /**
   * A UUID for calls to other systems. It is the same on every attempt, and differs for each transition. Like `attempt`
   * and `signal`, it is set only while a trigger, timer or auto step is being delivered.
   */
  readonly idempotencyKey?: string;
  /** The delivery's attempt, from 1. */
  readonly attempt?: number;
  /** Aborts when the delivery's lease is lost, or shutdown can wait no longer. */
  readonly signal?: AbortSignal;
}

/** The argument of every guard, action and hook. */
export type Step<Entity = unknown, Event = EventDefinition> = StepWith<Entity, PayloadOf<Event>>;

/** An Observable, without a dependency on rxjs. */
export interface Subscribable<Value> {
  subscribe(observer: { next(value: Value): void; error(error: unknown): void; complete(): void }): unknown;
}

/** Only `true` lets the transition go. A string is the reason for the refusal. */
export type GuardResult = boolean | string | PromiseLike<boolean | string> | Subscribable<boolean | string>;
