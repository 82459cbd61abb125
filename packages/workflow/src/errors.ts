import type { State } from './state.js';

/** The base of every workflow error. */
export abstract class WorkflowError extends Error {
  /** Stable across releases, unlike the message. */
  abstract readonly code: string;
}

/** A definition is broken, or names a handler that does not exist. */
export class WorkflowDefinitionError extends WorkflowError {
  override readonly name = 'WorkflowDefinitionError';
  readonly code = 'WORKFLOW_DEFINITION';

  constructor(
    workflow: string,
    readonly problems: readonly string[],
  ) {
    super(`The workflow ${quote(workflow)} is broken:${problems.map((problem) => `\n- ${problem}`).join('')}`);
  }
}

/** A module or provider is missing, or a store cannot do what was asked. */
export class WorkflowSetupError extends WorkflowError {
  override readonly name = 'WorkflowSetupError';
  readonly code = 'WORKFLOW_SETUP';
}

/** The store has no entity with that id. */
export class EntityNotFoundError extends WorkflowError {
  override readonly name = 'EntityNotFoundError';
  readonly code = 'ENTITY_NOT_FOUND';
}

/** A stored or requested state is not in the definition. */
export class UnknownStateError extends WorkflowError {
  override readonly name = 'UnknownStateError';
  readonly code = 'UNKNOWN_STATE';
}

/** `sendOrThrow` met a refusal. */
export class EventRejectedError extends WorkflowError {
  override readonly name = 'EventRejectedError';
  readonly code = 'EVENT_REJECTED';

  constructor(
    subject: string,
    readonly event: string,
    readonly state: State,
    readonly reasons: readonly string[],
  ) {
    super(`${subject} refused ${quote(event)} in the state ${quote(state)}: ${reasons.join(', ')}.`);
  }
}

/** Steps kept causing one another, past `maxAutoSteps`. */
export class EndlessChainError extends WorkflowError {
  override readonly name = 'EndlessChainError';
  readonly code = 'ENDLESS_CHAIN';

  constructor(subject: string, state: State, limit: number) {
    super(
      `${subject} took ${limit} steps in a row by itself, and was stopped in the state ${quote(state)}. ` +
        'Break the cycle with a guard, or raise maxAutoSteps.',
    );
  }
}

/** An entity holds `maxDeferred` events already. */
export class TooManyDeferredError extends WorkflowError {
  override readonly name = 'TooManyDeferredError';
  readonly code = 'TOO_MANY_DEFERRED';
}

/** The transaction's snapshot is older than the entity's last change, which a store's plain read would miss. */
export class StaleSnapshotError extends WorkflowError {
  override readonly name = 'StaleSnapshotError';
  readonly code = 'STALE_SNAPSHOT';
}

/** A direct `save()` changed a state in a way that no transition does. */
export class IllegalStateChangeError extends WorkflowError {
  override readonly name = 'IllegalStateChangeError';
  readonly code = 'ILLEGAL_STATE_CHANGE';
}

/** Users' names and ids stay on one line in a message. */
export function quote(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
