import { tracingChannel } from 'node:diagnostics_channel';
import { TransactionContext } from '@oncommit/core';
import type { EntityId, StepCause } from '../definition/step.js';
import type { SendResult } from '../step/results.js';

export const STEP_CHANNEL = 'oncommit:workflow:step';

/** The context of the tracing channel `oncommit:workflow:step`. It is never given a payload. */
export interface StepDiagnostic {
  readonly workflow: string;
  /** Undefined while `start` has yet to create the entity. */
  readonly id: EntityId | undefined;
  /** Absent if there is none. */
  readonly tenant?: string;
  readonly cause: StepCause;
  readonly event?: string | undefined;
  /** Set from `asyncStart` on. */
  readonly result?: SendResult;
  readonly error?: unknown;
}

const channel = tracingChannel<unknown, StepDiagnostic>(STEP_CHANNEL);

export function traced(diagnostic: StepDiagnostic, step: () => Promise<SendResult>): Promise<SendResult> {
  const { hasSubscribers } = channel as { hasSubscribers?: boolean };
  if (!hasSubscribers) return step();
  const { tenant } = TransactionContext;
  const message = tenant === undefined ? diagnostic : { ...diagnostic, tenant };
  return channel.tracePromise(step, message) as unknown as Promise<SendResult>;
}
