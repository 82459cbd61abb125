import { LeaseLostError } from '../../errors.js';
import type { Listener } from '../../listeners/listener.js';
import { Suspicion } from '../../store/rows.js';
import type { Queue } from '../../store/store.js';
import type { Job } from '../claim/job.js';
import type { Outcomes } from '../settle/outcomes.js';
import type { Settlement } from '../settle/settlement.js';
import type { Runner } from './runner.js';

export interface ExecutorParts {
  readonly runner: Runner;
  readonly outcomes: Outcomes;
  readonly settlement: Pick<Settlement, 'flush'>;
  readonly queue: Pick<Queue, 'isolate'>;
}

/** Takes jobs from their start to their outcome. Nothing here rejects. */
export class Executor {
  constructor(
    private readonly listener: Listener,
    private readonly parts: ExecutorParts,
  ) {}

  async execute(jobs: readonly Job[]): Promise<void> {
    await this.parts.runner.run(jobs);
    for (const job of jobs) {
      if (job.outcome === 'succeeded') this.parts.outcomes.complete(job);
      else await this.conclude(job);
    }
  }

  /** A suspect is marked before it runs and settled before the next one does, so a crash points at the right one. */
  async executeSuspect(job: Job): Promise<void> {
    const { runner, outcomes, settlement, queue } = this.parts;
    const { row, claim } = job;
    if (row.suspicion === Suspicion.CONFIRMED && row.attempts >= job.delivery.maxAttempts) {
      job.outcome = 'failed';
      job.error = new LeaseLostError(
        `The instance that ran ${this.listener.label} for this delivery went silent, on its last attempt and before. ` +
          'Look for a crash, process.exit, a blocked event loop or a lack of memory, then retry the delivery.',
      );
      return outcomes.markDead(job, { attempted: false });
    }
    // If the store fails here, the worker's next flush meets the same failure and reports it.
    const marked = await queue.isolate(row.id, claim.token).catch(() => false);
    if (marked && !job.withdrawn) await runner.run([job]);
    await this.conclude(job);
    await settlement.flush().catch(() => undefined);
  }

  private async conclude(job: Job): Promise<void> {
    const { runner, outcomes } = this.parts;
    if (job.outcome === 'failed') {
      if (await outcomes.retry(job)) return;
      await runner.runExhausted(job);
    }
    if (job.outcome === 'succeeded') outcomes.complete(job);
    else if (job.outcome === 'failed' || job.outcome === 'unreadable') outcomes.markDead(job, { attempted: true });
    else if (job.outcome === 'postponed') outcomes.postpone(job);
    else if (job.outcome === 'snoozed') outcomes.snooze(job);
    else outcomes.handBack(job);
  }
}
