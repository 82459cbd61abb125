import type { Duration, RetryPolicy } from '@oncommit/core';
import type { Limit, Trigger } from '@oncommit/outbox';
import type { TriggerOf } from './trigger.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- options that are shared have no type to check against
export interface DurableFunctionOptions<Input = any, Given = Input> {
  /** Events that start a run. A trigger's path gives the run's id, and its payload is the input. */
  start?: readonly TriggerOf<Given>[];
  /** Events that reach a run's waits. A trigger's path gives the run's id. */
  signals?: readonly Trigger[];
  /** For every step. Overrides the outbox's policy, field by field. */
  retry?: RetryPolicy;
  /** How many runs are awake at once on each instance. Default: `relay.concurrency`. */
  concurrency?: number;
  /** Across all instances. A run counts against `rate` at its start, and against `concurrency` while it is awake. */
  limit?: Limit<Input> | readonly Limit<Input>[];
  /** Fails a run that takes longer, sleeps and waits included. Default: none. */
  timeout?: Duration;
  /** How long a run is kept after its end, and a signal ahead of its run. Default 7 days. */
  keep?: Duration;
}

export const FUNCTION_OPTIONS = 'start signals retry concurrency limit timeout keep';
