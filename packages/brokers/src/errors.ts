import { NonRetryableError } from '@oncommit/resilience';

/** A route or a transport is set up in a way that cannot work. It stops start-up. */
export class BrokerSetupError extends Error {
  override readonly name = 'BrokerSetupError';
  readonly code = 'BROKER_SETUP';
}

/** The broker did not confirm a message. The delivery is retried. */
export class SendFailedError extends Error {
  override readonly name: string = 'SendFailedError';
  readonly code: string = 'SEND_FAILED';
}

/** The broker has no queue or stream for the topic. The delivery is retried. */
export class UnroutableMessageError extends SendFailedError {
  override readonly name = 'UnroutableMessageError';
  override readonly code = 'UNROUTABLE_MESSAGE';
}

/** No attempt could ever send this message, so its delivery is dead at once. */
export class UnsendableMessageError extends NonRetryableError {
  override readonly name = 'UnsendableMessageError';
  override readonly code = 'UNSENDABLE_MESSAGE';
}

/**
 * A received message cannot become an event. It is kept as a dead letter, with this as its reason. `Inbox.receive`
 * rejects with it when the body is missing, since there is nothing to keep.
 */
export class InvalidMessageError extends NonRetryableError {
  override readonly name = 'InvalidMessageError';
  override readonly code = 'INVALID_MESSAGE';
}

/** Starts a message about a route. */
export function labelOf(route: { id: string }): string {
  return `The route ${JSON.stringify(route.id)}`;
}

export function messageOf(error: unknown): string {
  // Node's AggregateError for a refused connection has a code and an empty message.
  const { message, code } = (error ?? {}) as { message?: unknown; code?: unknown };
  return String(message || code || error);
}
