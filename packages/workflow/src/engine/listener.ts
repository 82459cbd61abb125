import { InvalidPayloadError } from '@oncommit/core';
import type { Delivery, Trigger } from '@oncommit/outbox';
import { ownerOf, uuidOf, type ListenerDefinition } from '@oncommit/outbox/internal';
import { eventName } from '../definition/chart.js';
import type { StepCause } from '../definition/step.js';
import { EndlessChainError, EntityNotFoundError, quote, WorkflowSetupError } from '../errors.js';
import { claimOf } from '../journal/journal.js';
import { receive } from '../step/receive.js';
import type { Operation, Run } from '../step/run.js';
import { recover, wake } from '../step/wake.js';
import { DELIVERY_NAMES, isAutomatic, listenerId } from './names.js';
import type { WorkflowOptions } from './options.js';
import type { Scheduled } from './stored-instance.js';
import type { StoredWorkflow } from './stored-workflow.js';
import { translate } from './trigger.js';

/** What a delivery's latest attempt has learnt, for the decisions that follow its failure. */
interface Progress {
  scheduled?: Scheduled;
  /** Set once the entity is locked. */
  run?: Run;
  /** Another attempt would fail in the same way. */
  permanent?: boolean;
}

const SCHEDULED: readonly string[] = Object.values(DELIVERY_NAMES);

/** A workflow's one durable listener. Its triggers, timers and auto steps share the entity's key, and so one order. */
export function listenerFor(workflow: StoredWorkflow, label: string, options: WorkflowOptions): ListenerDefinition {
  const { triggers = [], concurrency, limit, onDead = 'hold', transaction } = options;
  const { chart } = workflow.behaviour;
  const attempts = new WeakMap<Delivery, Progress>();
  return {
    id: listenerId(chart.name),
    label,
    events: Object.fromEntries(triggers.map(({ event, path }) => [eventName(event), path])),
    definitions: [...workflow.context.events.values()],
    triggers,
    concurrency,
    limit,
    retry: chart.config.retry,
    transaction: { isolation: transaction?.isolation, rollbackOnError: true, readOnly: false, replica: false },

    handle(payload, delivery) {
      const progress: Progress = {};
      attempts.set(delivery, progress);
      return deliver(workflow, triggers, payload, delivery, progress);
    },
    retryFor(_, delivery) {
      const { permanent, run } = attempts.get(delivery) ?? {};
      return permanent ? { retryOn: () => false } : run?.candidate?.transition.retry;
    },
    async onExhausted(error, _, delivery) {
      const { scheduled, run: { candidate } = {}, permanent } = attempts.get(delivery) ?? {};
      if (permanent || !scheduled || candidate?.transition.onError === undefined) return false;
      await step(workflow, delivery, scheduled, 'error', (run) => recover(run, scheduled, candidate, error), {});
      return true;
    },
    ownerOf: ({ key: id }) =>
      id === undefined
        ? undefined
        : ownerOf(workflow.context.outbox.database, { kind: 'entity', name: chart.name, id }),
    onDead: (delivery) => (isAutomatic(delivery) ? 'skip' : onDead),
  };
}

/** One attempt: a trigger becomes an event for its entity, and then takes the same step as what was scheduled. */
async function deliver(
  workflow: StoredWorkflow,
  triggers: readonly Trigger[],
  payload: unknown,
  delivery: Delivery,
  progress: Progress,
): Promise<void> {
  const isTrigger = !SCHEDULED.includes(delivery.name);
  const scheduled = isTrigger
    ? await fromTrigger(workflow, triggers, payload, delivery, progress)
    : (payload as Scheduled);
  if (!scheduled) return;
  progress.scheduled = scheduled;
  const operation: Operation = (run) =>
    isTrigger && scheduled.kind === 'event'
      ? receive(run, scheduled.message, { noCaller: true })
      : wake(run, scheduled);
  await step(workflow, delivery, scheduled, scheduled.kind, operation, progress);
}

async function fromTrigger(
  { behaviour: { chart } }: StoredWorkflow,
  triggers: readonly Trigger[],
  payload: unknown,
  delivery: Delivery,
  progress: Progress,
): Promise<Scheduled | undefined> {
  const named = triggers.filter(({ event }) => eventName(event) === delivery.name);
  // This is worth retrying, since a newer release may take the next attempt.
  if (named.length === 0) {
    throw new WorkflowSetupError(
      `The workflow ${quote(chart.name)} has no trigger for ${quote(delivery.name)} in this release. ` +
        'Add it, or cancel the delivery.',
    );
  }
  try {
    return await translate(chart, named, payload, delivery);
  } catch (error) {
    progress.permanent = true;
    throw error;
  }
}

async function step(
  workflow: StoredWorkflow,
  { attempt, signal, idempotencyKey }: Delivery,
  scheduled: Scheduled,
  cause: StepCause,
  operation: Operation,
  progress: Progress,
): Promise<void> {
  const { event, key, seed = idempotencyKey } = scheduled.kind === 'event' ? scheduled.message : {};
  const delivery = { attempt, signal, seed, uuidOf };
  try {
    await workflow.step({
      id: scheduled.id,
      cause,
      event,
      delivery,
      first: scheduled.kind === 'event' ? claimOf(key) : 'notes',
      operation: (run) => operation((progress.run = run)),
    });
  } catch (error) {
    // The timers of a deleted entity have nothing left to do.
    if (error instanceof EntityNotFoundError && !progress.run && event === undefined) return;
    // A payload is restored before any transition is tried. A handler's own InvalidPayloadError is retried as usual.
    const isUnfit = error instanceof InvalidPayloadError && !progress.run?.candidate;
    progress.permanent = isUnfit || error instanceof EndlessChainError;
    throw error;
  }
}
