/** The base of every outbox error. */
export abstract class OutboxError extends Error {
  /** Stable across releases, unlike the message. */
  abstract readonly code: string;
}

/** The tables are missing, or their version is not the one that this release needs. */
export class OutboxSchemaError extends OutboxError {
  override readonly name = 'OutboxSchemaError';
  readonly code = 'OUTBOX_SCHEMA';
}

/** A payload, name, key or id cannot be stored, or is over its limit. Nothing was stored. */
export class UnstorableEventError extends OutboxError {
  override readonly name = 'UnstorableEventError';
  readonly code = 'UNSTORABLE_EVENT';
}

/** The outbox was asked for something that it cannot do, or cannot do safely. */
export class OutboxUsageError extends OutboxError {
  override readonly name = 'OutboxUsageError';
  readonly code = 'OUTBOX_USAGE';
}

/** The delivery is no longer this instance's, so the listener's transaction is rolled back. */
export class LeaseLostError extends OutboxError {
  override readonly name = 'LeaseLostError';
  readonly code = 'LEASE_LOST';
}

/** A listener ran past its `timeout`. The attempt has failed. */
export class ListenerTimeoutError extends OutboxError {
  override readonly name = 'ListenerTimeoutError';
  readonly code = 'LISTENER_TIMEOUT';
}

/** A connection gave the outbox no answer for as long as `relay.lease`, and was dropped. No attempt is counted. */
export class SilentConnectionError extends OutboxError {
  override readonly name = 'SilentConnectionError';
  readonly code = 'SILENT_CONNECTION';
}

/** What was asked for has no tenant yet, or this instance has no `tenancy`. A delivery waits, with no attempt counted. */
export class AwaitsTenantError extends OutboxUsageError {}
