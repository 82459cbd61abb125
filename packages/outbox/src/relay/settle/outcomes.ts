import { NewerVersionError, tenantNote } from '@oncommit/core/internal';
import { AwaitsTenantError } from '../../errors.js';
import type { Listener } from '../../listeners/listener.js';
import { snoozeOf } from '../../listeners/snooze.js';
import { LONGEST_DURATION, type Settings } from '../../options.js';
import type { TaskHost } from '../../repeater.js';
import { State, type ClaimedRow } from '../../store/rows.js';
import type { Job } from '../claim/job.js';
import { delayAfter, describeError } from './failures.js';
import type { Settlement } from './settlement.js';

/** A listener logs that it postpones deliveries at most this often. */
const QUIET_MS = 60_000;

export interface OutcomeParts {
  readonly settlement: Settlement;
  readonly counts: { count(outcome: 'completed' | 'failed', row: ClaimedRow): void };
  readonly logger: TaskHost['logger'];
  readonly settings: Pick<Settings, 'retryPause' | 'lease'>;
}

/** Decides what becomes of each of one listener's jobs, reports that, and passes it on to be stored. */
export class Outcomes {
  private postponedAt = -Infinity;

  constructor(
    private readonly listener: Listener,
    private readonly parts: OutcomeParts,
  ) {}

  complete(job: Job): void {
    this.parts.counts.count('completed', job.row);
    if (!job.closed) this.parts.settlement.complete(job);
    if (!job.closed && job.lane.waiting.length > 0) job.lane.unacknowledged.push(job);
    job.report('completed');
    job.forgetAttempt();
  }

  /** Schedules a failed job's next attempt. False if it has had its last. */
  async retry(job: Job): Promise<boolean> {
    const { counts, logger, settlement } = this.parts;
    counts.count('failed', job.row);
    const delay = await delayAfter(job, this.listener);
    if (delay === undefined) return false;

    const error = describeError(job.error);
    const wait = Math.min(Math.ceil(delay), LONGEST_DURATION);
    logger.warn(`${this.describe(job)} failed, and runs again in ${wait} ms: ${firstLine(error)}`);
    settlement.fail(job, { state: State.SCHEDULED, delay: wait, error, counts: true });
    job.report('retrying');
    this.stopLane(job);
    return true;
  }

  markDead(job: Job, { attempted }: { attempted: boolean }): void {
    if (job.outcome === 'unreadable') this.parts.counts.count('failed', job.row);
    const error = describeError(job.error);
    const state = job.row.key !== null && this.listener.holdsKey(job.delivery) ? State.DEAD : State.SKIPPED;
    const consequence = state === State.DEAD ? ', and holds its key until it is retried or cancelled' : '';
    this.parts.logger.error(`${this.describe(job)} is dead${consequence}: ${firstLine(error)}`, error);
    this.parts.settlement.fail(job, { state, delay: 0, error, counts: attempted });
    job.report('dead');
    this.stopLane(job);
  }

  postpone(job: Job): void {
    const { logger, settlement } = this.parts;
    if (performance.now() - this.postponedAt > QUIET_MS) {
      this.postponedAt = performance.now();
      logger.warn(
        `Deliveries to ${this.listener.label} wait, with no attempt counted: ${firstLine(describeError(job.error))}`,
      );
    }
    settlement.postpone(job, this.pauseFor(job));
    this.stopLane(job);
  }

  snooze(job: Job): void {
    this.parts.settlement.postpone(job, snoozeOf(job.error) ?? 0);
    this.stopLane(job);
  }

  handBack(job: Job): void {
    this.parts.settlement.handBack(job);
    this.stopLane(job);
  }

  /** A payload for newer code may wait long for a deploy, so it is looked at less often as it ages. */
  private pauseFor({ error, row }: Job): number {
    const { retryPause, lease } = this.parts.settings;
    const age =
      error instanceof NewerVersionError || error instanceof AwaitsTenantError ? Date.now() - row.publishedAt : 0;
    // Doubling gives few different pauses, and jobs with the same one are stored by one statement.
    let pause = retryPause;
    while (pause < age / 10 && 2 * pause <= lease) pause *= 2;
    return pause;
  }

  /** Nothing later in the job's key may run before it. */
  private stopLane(job: Job): void {
    for (const later of job.lane.waiting.splice(0)) this.parts.settlement.park(later);
    job.forgetAttempt();
  }

  private describe({ delivery: { id, name, tenant, attempt } }: Job): string {
    return `Delivery ${id} of ${JSON.stringify(name)} to ${this.listener.label}${tenantNote(tenant)} (attempt ${attempt})`;
  }
}

function firstLine(text: string): string {
  return text.split('\n', 1)[0] as string;
}
