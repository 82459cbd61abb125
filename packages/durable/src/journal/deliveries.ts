// Each function has two listeners. One runs its passes. The other, its inbox, takes in what comes from outside a run:
// triggers, signals, the deadlines of waits, and news of a cancellation, a retry or finished children. The inbox is
// quick, so a signal is stored while its run is busy, and its key's order settles a signal's race with a deadline.
import type { StoredPayload } from '@oncommit/core/internal';
import type { Engine } from '@oncommit/outbox/internal';
import type { NewRun } from '../store/store.js';

export const runListenerOf = (fn: string): string => `durable.run.${fn}`;
export const inboxOf = (fn: string): string => `durable.inbox.${fn}`;

export function functionOfListener(listener: string): string | undefined {
  return /^durable\.(?:run|inbox)\.(.+)$/s.exec(listener)?.[1];
}

export const START = 'oncommit.start';
export const WAKE = 'oncommit.wake';
export const SIGNAL = 'oncommit.signal';
export const DEADLINE = 'oncommit.deadline';
export const NEWS = 'oncommit.news';
/** Names the event of a `SIGNAL`, whose payload is the event's own. */
export const SIGNAL_HEADER = 'oncommit-signal';

/** When a run starts. The store's clock decides whether `at` has passed. */
export type Timing = { readonly delay: number } | { readonly at: Date };

type Address = Pick<NewRun, 'fn' | 'id'>;

/** Stores and withdraws the deliveries of runs, in the current transaction. */
export class Deliveries {
  constructor(private readonly outbox: Pick<Engine, 'enqueue' | 'withdraw'>) {}

  /** The payload is what the function's limits go by. */
  start({ fn, id }: Address, input: unknown, timing?: Timing): Promise<void> {
    return this.outbox.enqueue(runListenerOf(fn), { name: START, key: id, payload: input, ...timing });
  }

  /** Runs that have begun go ahead of those that have not. `group` has what the function's limits go by. */
  wake({ fn, id }: Address, group: unknown, delay = 0): Promise<void> {
    return this.outbox.enqueue(runListenerOf(fn), { name: WAKE, key: id, payload: group, delay, priority: 1 });
  }

  signal({ fn, id }: Address, event: string, stored: StoredPayload): Promise<void> {
    return this.outbox.enqueue(inboxOf(fn), { ...stored, name: SIGNAL, key: id, headers: { [SIGNAL_HEADER]: event } });
  }

  /** It takes its place behind every signal that commits before it is due. */
  deadline({ fn, id }: Address, event: string, delay: number): Promise<void> {
    return this.outbox.enqueue(inboxOf(fn), { name: DEADLINE, key: id, payload: event, delay });
  }

  /** Wakes a run from where its function's limits are not known. It has no key, so a dead signal cannot hold it up. */
  news({ fn, id }: Address): Promise<void> {
    return this.outbox.enqueue(inboxOf(fn), { name: NEWS, payload: id });
  }

  withdraw({ fn, id }: Address, name: typeof START | typeof WAKE | typeof DEADLINE): Promise<void> {
    return this.outbox.withdraw(name === DEADLINE ? inboxOf(fn) : runListenerOf(fn), { key: id, name });
  }
}
