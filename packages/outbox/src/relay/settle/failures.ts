import { causesOf } from '@oncommit/core/internal';
import { toStorable } from '../../codec/names.js';
import type { Listener } from '../../listeners/listener.js';
import type { Job } from '../claim/job.js';

const LONGEST_ERROR = 8000;

/** Milliseconds until a failed job's next attempt, or undefined if it has had its last. */
export async function delayAfter(job: Job, listener: Listener): Promise<number | undefined> {
  const { error, delivery, row } = job;
  try {
    const policy = listener.definition.retryFor?.(await listener.read(row), delivery);
    return listener.scheduleWith(policy, row.maxAttempts).next(error, delivery.attempt);
  } catch {
    // A `retryOn` or `onRetry` that throws must not cost the delivery its remaining attempts.
    const plain = listener.scheduleWith({ retryOn: () => true, onRetry() {} }, row.maxAttempts);
    return plain.next(error, delivery.attempt);
  }
}

/** The stack of an error and of its causes. Its other fields are left out: an ORM's hold the statement's parameters. */
export function describeError(error: unknown): string {
  const causes = causesOf(error);
  const text = causes.length === 0 ? summaryOf(error) : causes.map(traceOf).join('\nCaused by: ');
  return toStorable(text.slice(0, LONGEST_ERROR));
}

function traceOf(error: object): string {
  const { stack, message } = error as Partial<Error>;
  if (typeof stack !== 'string') return summaryOf(error);
  return typeof message !== 'string' || stack.includes(message) ? stack : `${summaryOf(error)}\n${stack}`;
}

function summaryOf(error: unknown): string {
  try {
    if (typeof error !== 'object' || error === null) return String(error);
    const { name = 'Error', message } = error as Partial<Error>;
    return typeof message === 'string' ? `${name}: ${message}` : JSON.stringify(error);
  } catch {
    return 'An error that cannot be shown as text';
  }
}
