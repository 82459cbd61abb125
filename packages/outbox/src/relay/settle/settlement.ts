import { ignore } from '@oncommit/resilience/internal';
import { wakeKeys } from '../../ordering/wake.js';
import type { DeadLetters } from '../../publishing/dead-letters.js';
import { State } from '../../store/rows.js';
import type { Failure, Store } from '../../store/store.js';
import { idsByToken, type Job } from '../claim/job.js';

/** What a flush made possible. */
export interface SettlementEvents {
  /** Rows became ready. */
  ready(): void;
  dueIn(delay: number): void;
  /** How many rows the next claim would take. */
  room(): number;
}

/**
 * The outcomes of one listener's jobs, on their way to the store in batches. Each write names its claim's token, so it
 * is safe to repeat, and stays here until it has succeeded.
 */
export class Settlement {
  private readonly completed: Job[] = [];
  private readonly failed: { job: Job; failure: Failure }[] = [];
  private readonly discarded: Job[] = [];
  private readonly handedBack: Job[] = [];
  private readonly postponed: { job: Job; until: number | Date }[] = [];
  private readonly parked: Job[] = [];
  /** Keys whose next delivery may be free to run, once all the above is stored. */
  private keys = new Set<string>();
  private flushing: Promise<void> | undefined;

  constructor(
    private readonly store: Pick<Store, 'queue' | 'lines'>,
    private readonly deadLetters: Pick<DeadLetters, 'markDead'>,
    private readonly listener: string,
    private readonly events: SettlementEvents,
  ) {}

  get empty(): boolean {
    return !this.hasOutcomes && this.keys.size === 0;
  }

  /** Whether there is more to do than to wake keys. */
  get hasOutcomes(): boolean {
    const { completed, failed, discarded, postponed, handedBack, parked } = this;
    const ended = completed.length + failed.length + discarded.length;
    return this.flushing !== undefined || ended + postponed.length + handedBack.length + parked.length > 0;
  }

  complete(job: Job): void {
    this.completed.push(job);
  }

  fail(job: Job, failure: Failure): void {
    this.failed.push({ job, failure });
  }

  /** Puts the job off, with no attempt counted. It keeps its place in its key. */
  postpone(job: Job, until: number | Date): void {
    this.postponed.push({ job, until });
  }

  /** Deletes a job that a later one of its key has taken the place of. */
  discard(job: Job): void {
    this.discarded.push(job);
    this.vacate(job.row.key);
  }

  handBack(job: Job): void {
    this.handedBack.push(job);
    this.vacate(job.row.key);
  }

  park(job: Job): void {
    this.parked.push(job);
    this.vacate(job.row.key);
  }

  vacate(key: string | null): void {
    if (key !== null) this.keys.add(key);
  }

  /** Stores all that is waiting now. Without `wakes`, the keys are left for a later flush. */
  async flush(wakes = true): Promise<void> {
    while (this.flushing) await this.flushing.catch(ignore);
    await (this.flushing = this.write(wakes).finally(() => (this.flushing = undefined)));
  }

  /** Takes its counts first: a key must not be woken, nor a failure stored, ahead of what came before it. */
  private async write(wakes: boolean): Promise<void> {
    const { store, listener, events } = this;
    const { queue } = store;
    const keys = wakes ? [...this.keys] : [];
    const [completed, failed, handedBack, parked] = [this.completed, this.failed, this.handedBack, this.parked].map(
      (list) => list.length,
    );
    const postponed = this.postponed.length;
    const discarded = this.discarded.length;
    if (wakes) this.keys = new Set();
    try {
      await this.inBatches(this.completed, completed, (ids, token) => queue.complete(ids, token));
      for (const { job, failure } of this.failed.slice(0, failed)) {
        const { row, claim } = job;
        if (failure.state === State.SCHEDULED) await queue.fail(row.id, claim.token, failure);
        else await this.deadLetters.markDead({ listener, row, token: claim.token, failure });
        this.failed.shift();
        job.close();
        if (failure.state === State.SCHEDULED) events.dueIn(failure.delay);
      }
      await this.inBatches(this.discarded, discarded, (ids, token) => queue.discard(ids, token));
      if (postponed > 0) await this.writePostponed(postponed);
      await this.inBatches(this.handedBack, handedBack, (ids, token) => queue.release(ids, token, State.READY));
      if (handedBack) events.ready();
      await this.inBatches(this.parked, parked, (ids, token) => queue.release(ids, token, State.PARKED));
      for (let at = 0; at < keys.length; at += queue.largestClaim) {
        if (await wakeKeys(store.lines, listener, keys.slice(at, at + queue.largestClaim), events.room()))
          events.ready();
      }
    } catch (error) {
      for (const key of keys) this.keys.add(key);
      throw error;
    }
  }

  private async writePostponed(count: number): Promise<void> {
    const batches = new Map<string, { until: number | Date; jobs: Job[] }>();
    for (const { job, until } of this.postponed.slice(0, count)) {
      const name = JSON.stringify(until);
      if (!batches.has(name)) batches.set(name, { until, jobs: [] });
      batches.get(name)?.jobs.push(job);
    }
    for (const { until, jobs } of batches.values()) {
      await this.inBatches(jobs, jobs.length, (ids, token) => this.store.queue.postpone(ids, token, until));
      // Only the store's clock can say how far off a date is.
      this.events.dueIn(typeof until === 'number' ? until : 0);
    }
    this.postponed.splice(0, count);
  }

  private async inBatches(
    list: Job[],
    count: number | undefined,
    write: (ids: number[], token: string) => Promise<unknown>,
  ): Promise<void> {
    if (!count) return;
    const jobs = list.slice(0, count).filter((job) => !job.closed);
    for (const [token, ids] of idsByToken(jobs)) await write(ids, token);
    list.splice(0, count);
    for (const job of jobs) job.close();
  }
}
