import type { EventRef, RetryPolicy } from '@oncommit/core';
import type { Engine } from '@oncommit/outbox/internal';
import type { RetrySchedule } from '@oncommit/resilience/internal';
import type { DurableFunctionDefinition } from '../definition/define.js';
import type { Run } from '../definition/run.js';
import type { Deliveries } from '../journal/deliveries.js';
import type { Values } from '../journal/values.js';
import type { Ending, Store } from '../store/store.js';

/** A function whose code is here, with its options checked and in milliseconds. */
export interface Implementation {
  readonly definition: DurableFunctionDefinition;
  /** Names it in errors and logs. */
  readonly label: string;
  body(input: unknown, run: Run): unknown;
  /** The outbox's retry policies and then its own, and the schedule that they make. */
  readonly policies: readonly (RetryPolicy | undefined)[];
  readonly schedule: RetrySchedule;
  readonly timeout: number | undefined;
  readonly keep: number;
  /** The part of an encoded input that its limits go by. */
  groupOf(input: string): unknown;
}

/** The time that a run is awake, or one attempt of a step. It never has a payload. */
export type Activity = { readonly fn: string; readonly runId: string } & (
  | { readonly kind: 'run'; readonly headers: Readonly<Record<string, string>> }
  | { readonly kind: 'transaction' | 'step' | 'undo'; readonly step: string; readonly attempt: number }
);

/** It must call `work`, and give its outcome. A run's `headers` are those of the delivery that started it. */
export type Tracer = <T>(activity: Activity, work: () => Promise<T>) => Promise<T>;

/** What all runs of an application share. */
export interface Services {
  readonly outbox: Pick<Engine, 'database' | 'relay' | 'directory'>;
  readonly store: Store;
  readonly deliveries: Deliveries;
  readonly values: Values;
  /** By name, the events with a schema or a version that runs have waited for here. They check operators' signals. */
  readonly awaited: Map<string, EventRef>;
  readonly tracer: Tracer | undefined;
  /** Told of each run that this instance has ended, once that has committed. */
  readonly onEnd: ((fn: string, status: Ending | 'completed') => void) | undefined;
  readonly logger: { warn(message: string): void; error(message: string, stack?: string): void };
}
