import type { InjectionToken } from '@nestjs/common';
import type { TransactionOptions } from '@oncommit/core';
import type { Limit, OnDead, Trigger } from '@oncommit/outbox';
import type { Duration } from '@oncommit/resilience';
import type { HookErrorContext } from '../step/results.js';
import type { StoreFactory, WorkflowStore } from '../stores/store.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
export interface WorkflowModuleOptions {
  /** How long history is kept, unless a workflow states its own. Default: for good. */
  keepHistory?: Duration;
  /** How long an entity remembers an event's key, at least, unless a workflow states its own. Default: until `forget`. */
  keepKeys?: Duration;
  /** Gets the errors of hooks that may fail. Default: the logger. */
  onHookError?: (error: any, context: HookErrorContext) => unknown;
}

export interface WorkflowOptions<Entity extends object = any> {
  /** A store, or the token of a provider that is one. */
  store: WorkflowStore<Entity> | StoreFactory<Entity> | InjectionToken<WorkflowStore<Entity>>;
  /** The published events that drive it. */
  triggers?: readonly Trigger[];
  /** For every step. `retry` applies to a step that a caller starts outside a transaction. */
  transaction?: Pick<TransactionOptions, 'isolation' | 'timeout' | 'retry'>;
  /** How many triggers, timers and auto steps run at once on each instance. Default: the relay's. */
  concurrency?: number;
  /**
   * Bounds those across all instances. `by` is a path into a trigger's payload; timers and auto steps have none, and
   * are one group. Events that a caller sends run at once, outside the limit.
   */
  limit?: Limit | readonly Limit[];
  /** Whether an entity's later triggers wait for a dead one. Default `'hold'`. A dead timer or auto step holds none. */
  onDead?: OnDead;
  keepHistory?: Duration;
  keepKeys?: Duration;
}
