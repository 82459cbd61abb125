import type { RetryPolicy } from '@oncommit/core';
import type { Engine } from '@oncommit/outbox/internal';
import type { RetrySchedule } from '@oncommit/resilience/internal';
import type { DurableFunctionDefinition } from '../definition/define.js';
import type { Run } from '../definition/run.js';
import type { Deliveries } from '../journal/deliveries.js';
import type { Values } from '../journal/values.js';
import type { Store } from '../store/store.js';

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

/** What all runs of an application share. */
export interface Services {
  readonly outbox: Pick<Engine, 'database' | 'relay' | 'directory'>;
  readonly store: Store;
  readonly deliveries: Deliveries;
  readonly values: Values;
  readonly logger: { warn(message: string): void; error(message: string, stack?: string): void };
}
