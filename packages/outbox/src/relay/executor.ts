import type { Engine } from '../engine/engine.js';
import { LeaseLostError } from '../errors.js';
import type { Listener } from '../listeners/listener.js';
import { LONGEST_DURATION } from '../options.js';
import { State, Suspicion } from '../store/rows.js';
import { isSuspect } from './backlog.js';
import type { Job } from './job.js';
import type { Relay } from './relay.js';
import { Runner } from './runner.js';
import type { Settlement } from './settlement.js';
import { delayAfter, describeError } from './verdict.js';

/** Takes jobs from their start to their settlement: completed, to be retried, dead or handed back. */
export class Executor {
  private readonly runner: Runner;

  constructor(
    private readonly engine: Engine,
    private readonly relay: Relay,
    private readonly listener: Listener,
    private readonly settlement: Settlement,
  ) {
    this.runner = new Runner(engine, listener, relay.share);
  }

  get groupSize(): number {
    return this.runner.groupSize;
  }

  /** Never rejects. */
  async execute(jobs: readonly Job[]): Promise<void> {
    const first = jobs[0] as Job;
    if (isSuspect(first)) return this.relay.trials.oneByOne(() => this.tryAlone(first));
    await this.runner.run(jobs);
    for (const job of jobs) {
      if (job.outcome === 'succeeded') this.complete(job);
      else await this.conclude(job);
    }
  }

  /** A suspect is marked before it runs and settled before the next one does, so a crash points at the right one. */
  private async tryAlone(job: Job): Promise<void> {
    const { row, claim } = job;
    if (row.suspicion === Suspicion.CONFIRMED && row.attempts >= job.delivery.maxAttempts) {
      job.outcome = 'failed';
      job.error = new LeaseLostError(
        `The instance that ran ${this.listener.label} for this delivery went silent, on its last attempt and before. ` +
          'Look for a crash, process.exit, a blocked event loop or a lack of memory, then retry the delivery.',
      );
      return this.bury(job, false);
    }
    try {
      if (!job.withdrawn && (await this.engine.store.queue.isolate(row.id, claim.token))) await this.runner.run([job]);
      await this.conclude(job);
      await this.settlement.flush();
    } catch {
      // The worker's next flush meets the same failure, and reports it.
      if (job.outcome === undefined) this.handBack(job);
    }
  }

  private async conclude(job: Job): Promise<void> {
    if (job.outcome === 'succeeded') return this.complete(job);
    if (job.outcome === undefined) return this.handBack(job);
    this.relay.progress.failed++;
    const delay = delayAfter(job, this.listener);
    if (delay === undefined)
      return (await this.runner.rescue(job)) || !job.outcome ? this.conclude(job) : this.bury(job);

    const error = describeError(job.error);
    const wait = Math.min(Math.ceil(delay), LONGEST_DURATION);
    this.engine.logger.warn(`${this.describe(job)} failed, and runs again in ${wait} ms: ${firstLine(error)}`);
    this.settlement.fail(job, { state: State.SCHEDULED, delay: wait, error, counts: true });
    this.halt(job);
    job.report('retrying');
  }

  private complete(job: Job): void {
    this.relay.progress.completed++;
    if (!job.closed) this.settlement.complete(job);
    if (!job.closed && job.lane.waiting.length > 0) job.lane.unacknowledged.push(job);
    job.report('completed');
    job.letGo();
  }

  private bury(job: Job, counts = true): void {
    const error = describeError(job.error);
    const state = job.row.key !== null && this.listener.holdsKey(job.delivery) ? State.DEAD : State.SKIPPED;
    const consequence = state === State.DEAD ? ', and holds its key until it is retried or cancelled' : '';
    this.engine.logger.error(`${this.describe(job)} is dead${consequence}: ${firstLine(error)}`, error);
    this.settlement.fail(job, { state, delay: 0, error, counts });
    this.halt(job);
    job.report('dead');
  }

  private handBack(job: Job): void {
    this.settlement.handBack(job);
    this.halt(job);
  }

  /** Nothing later in the job's key may run before it. */
  private halt({ lane }: Job): void {
    for (const later of lane.waiting.splice(0)) this.settlement.park(later);
  }

  private describe({ delivery: { id, name, attempt } }: Job): string {
    return `Delivery ${id} of ${JSON.stringify(name)} to ${this.listener.label} (attempt ${attempt})`;
  }
}

function firstLine(text: string): string {
  return text.split('\n', 1)[0] as string;
}
