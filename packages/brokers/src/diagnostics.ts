import { tracingChannel } from 'node:diagnostics_channel';
import type { Receipt } from './receipt.js';

/** What the tracing channel `oncommit:broker:send` carries, from before a message is written until it is confirmed. */
export interface SendDiagnostic {
  readonly route: string;
  /** The transport's name. */
  readonly system: string;
  readonly topic: string;
  /** The CloudEvents type and id. */
  readonly type: string;
  readonly id: string;
  readonly key: string | undefined;
  /** Absent if there is none. */
  readonly tenant?: string;
  /** A subscriber to `start` may change them, to pass its own `traceparent` on. */
  readonly headers: Record<string, string>;
  readonly error?: unknown;
}

/** What the tracing channel `oncommit:broker:receive` carries, while one message is added to a transaction. */
export interface ReceiveDiagnostic {
  readonly route: string;
  /** The transport's name. Undefined for a message that was given to `Inbox.receive`. */
  readonly system: string | undefined;
  readonly topic: string | undefined;
  /** The CloudEvents type and id. Undefined where the message could not be read. */
  readonly type: string | undefined;
  readonly id: string | undefined;
  readonly key: string | undefined;
  /** Absent if there is none. */
  readonly tenant?: string;
  /** Those of the local event. A subscriber to `start` may change them. */
  readonly headers: Record<string, string>;
  readonly result?: Receipt;
  readonly error?: unknown;
}

export const sends = tracingChannel<unknown, SendDiagnostic>('oncommit:broker:send');
export const receipts = tracingChannel<unknown, ReceiveDiagnostic>('oncommit:broker:receive');

/** Node's typings lack the `hasSubscribers` of a tracing channel. */
export function isObserved(channel: object): boolean {
  return (channel as { hasSubscribers: boolean }).hasSubscribers;
}
