import type { StoredPayload } from '@oncommit/core/internal';
import { decodeValue, encodeValue, type Engine } from '@oncommit/outbox/internal';
import { decodeError, RunCancelledError, RunFailedError, titleOf } from '../errors.js';
import type { ChildRow } from '../store/store.js';

/** A signal's name and form. Its text is this as JSON, a line break, and the encoded payload. */
export interface SignalHead extends Omit<StoredPayload, 'payload'> {
  readonly event: string;
  /** Its id among the run's signals, once it has answered a wait. */
  readonly id?: number;
}

/** Encodes values with the outbox's codec and limits. */
export class Values {
  constructor(private readonly limits: Engine['settings']['limits']) {}

  /** `what` starts the message of the `UnstorableEventError`. */
  encode(value: unknown, what: string): string {
    return encodeValue(value, { what, maxBytes: this.limits.payloadBytes, maxDepth: this.limits.payloadDepth });
  }
}

export function joinSignal(head: SignalHead, payload: string): string {
  return `${JSON.stringify(head)}\n${payload}`;
}

export function splitSignal(text: string): [head: SignalHead, payload: string] {
  const end = text.indexOf('\n');
  return [JSON.parse(text.slice(0, end)) as SignalHead, text.slice(end + 1)];
}

/** One event of an open wait. Only operators' tools read these. */
export interface Awaited {
  readonly event: string;
  /** It has a schema or a version, so a signal must be made with its definition. */
  readonly isChecked: boolean;
}

export function decodeAwaited(text: string | null): Awaited[] {
  return JSON.parse(text ?? '[]') as Awaited[];
}

/** The reason is the message, so that an operator reads it as the run's `error`. */
export function encodeCancellation(reason = ''): string {
  return JSON.stringify({ name: 'RunCancelledError', message: reason, code: 'RUN_CANCELLED' });
}

/** The error for a run that has an `ending`. */
export function errorOf(run: Pick<ChildRow, 'fn' | 'id' | 'ending' | 'outcome'>): Error {
  const error = decodeError(run.outcome);
  if (run.ending === 'failed') return new RunFailedError(titleOf(run), error);
  return new RunCancelledError(titleOf(run), error.message || undefined);
}

export function outcomeOf(run: Pick<ChildRow, 'fn' | 'id' | 'ending' | 'outcome'>): PromiseSettledResult<unknown> {
  if (run.ending !== null) return { status: 'rejected', reason: errorOf(run) };
  return { status: 'fulfilled', value: decodeValue(run.outcome as string) };
}
