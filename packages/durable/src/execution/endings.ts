import type { EventDefinition } from '@oncommit/core';
import { decodeValue } from '@oncommit/outbox/internal';
import { decodeError, encodeError, titleOf, type RunStuckError } from '../errors.js';
import { DEADLINE, START, WAKE } from '../journal/deliveries.js';
import type { Journal } from '../journal/journal.js';
import type { Effect } from '../journal/writer.js';
import type { Ending } from '../store/store.js';
import type { Implementation, Services } from './parts.js';

/** A stuck run tries again after a second, and then half as often each time, down to this. */
const LONGEST_STALL = 10 * 60_000;

/** How a run ends, with its encoded output or error. */
export interface End {
  readonly status: Ending | 'completed';
  readonly outcome: string;
}

/** The three ways in which a pass ends: its run is suspended, stuck or finished. Each takes one commit. */
export class Endings {
  constructor(
    private readonly fn: Implementation,
    private readonly journal: Journal,
    private readonly services: Services,
  ) {}

  /** `wakeAt` is the first time at which there is something to do, if any. */
  suspend(wakeAt: number | null, isUndoing: boolean): Promise<void> {
    const status = isUndoing ? 'undoing' : 'waiting';
    return this.journal.setState({ status, wakeAt }, { timers: this.timersFor(wakeAt) });
  }

  async stick(problem: RunStuckError): Promise<void> {
    const { journal } = this;
    const { run } = journal;
    const wakeAt = problem.needsRetry ? null : journal.now + Math.min(1000 * 2 ** run.stalls, LONGEST_STALL);
    const state = { status: 'stuck', problem: encodeError(problem), stalls: run.stalls + 1, wakeAt } as const;
    await journal.setState(state, { timers: this.timersFor(wakeAt) });
    if (state.problem !== run.problem) this.services.logger.error(`A run is stuck. ${problem.message}`);
  }

  async finish({ status, outcome }: End, hasDeadlines: boolean): Promise<void> {
    const { journal, fn } = this;
    const { run } = journal;
    const { deliveries, outbox, logger } = this.services;
    const timers = this.timersFor(null);
    if (hasDeadlines) timers.push(() => deliveries.withdraw(run, DEADLINE));
    if (status === 'cancelled') timers.push(() => deliveries.withdraw(run, START));

    const { events } = outbox.database.runtime;
    const event: EventDefinition = fn.definition[status];
    const publish: Effect = () => events.publish(event, payloadOf(run.id, { status, outcome }), { key: run.id });
    const isWanted = outbox.directory.routesOf(event.name).length > 0 || events.hasListeners(event.name);
    const state = { status, ending: status === 'completed' ? null : status, outcome, keep: fn.keep };
    await journal.setState(state, {
      timers,
      alone: isWanted ? publish : undefined,
      child: run.parent ? run : undefined,
    });
    this.services.onEnd?.(run.fn, status);
    // With no listener the event needs no share in the commit, and only a tester's recording sees it.
    if (!isWanted) await publish();
    if (status === 'failed') logger.warn(`${titleOf(run)} failed: ${decodeError(outcome).message.split('\n', 1)[0]}`);
  }

  /** A run has one timer at most. */
  private timersFor(wakeAt: number | null): Effect[] {
    const { journal, fn } = this;
    const { run } = journal;
    const { deliveries } = this.services;
    const isSet = run.wakeAt !== null && run.wakeAt > journal.now;
    if (isSet && wakeAt === run.wakeAt) return [];
    const timers: Effect[] = isSet ? [() => deliveries.withdraw(run, WAKE)] : [];
    // A timer with no delay would have to lock its key, and so could hold up the runs that share its commit.
    if (wakeAt !== null)
      timers.push(() => deliveries.wake(run, fn.groupOf(run.input), Math.max(1, wakeAt - journal.now)));
    return timers;
  }
}

function payloadOf(id: string, { status, outcome }: End): object {
  if (status === 'completed') return { id, output: decodeValue(outcome) };
  const error = decodeError(outcome);
  return status === 'failed' ? { id, error } : { id, reason: error.message || undefined };
}
