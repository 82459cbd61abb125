import type { Holding } from '../../limits/holdings.js';
import { sizeOf } from '../../store/rows.js';
import type { Job, Lane } from './job.js';
import { isLarge } from './memory-budget.js';

/** For each member of a group, this many lanes of other contexts may be passed over in the search for the next. */
const SEARCH_WIDTH = 16;

/** One listener's claimed jobs that have not started. */
export class Backlog {
  /** Lanes with no running job, most urgent last. */
  private free: Lane[] = [];
  /** Lanes whose next job is a suspect, most urgent last. They wait apart, so that the others can pass. */
  private suspects: Lane[] = [];
  private readonly busy = new Set<Lane>();
  /** Lanes whose next job waits for a slot under a concurrency limit, most urgent first. */
  private readonly limited = new Map<Holding, Lane[]>();

  /** The job that `takeGroup` would start with. */
  get next(): Job | undefined {
    for (;;) {
      const job = this.free.at(-1)?.waiting.at(-1);
      const blocker = job?.permit?.blocker;
      if (!blocker) return job;
      if (!this.limited.has(blocker)) this.limited.set(blocker, []);
      this.limited.get(blocker)?.push(this.free.pop() as Lane);
    }
  }

  get nextSuspect(): Job | undefined {
    return this.suspects.at(-1)?.waiting.at(-1);
  }

  /** Whether any job waits behind a running one of its key. */
  get queuedBehind(): boolean {
    for (const lane of this.busy) if (lane.waiting.length > 0) return true;
    return false;
  }

  /** Slots under these limits were freed. Up to `most` lanes that wait for each are next. */
  unblock(holdings: Iterable<Holding>, most: number): void {
    for (const holding of this.limited.size > 0 ? holdings : []) {
      const lanes = this.limited.get(holding) ?? [];
      // A lane that another limit stops too is passed on to that one, and must not use up the slot.
      let count = 0;
      for (let free = 0; free < most && count < lanes.length; count++) {
        if (!lanes[count]?.waiting.at(-1)?.permit?.blocker) free++;
        else if (holding.isFull) break;
      }
      this.free.push(...lanes.splice(0, count).reverse());
      if (lanes.length === 0) this.limited.delete(holding);
    }
  }

  add(lanes: readonly Lane[]): void {
    // The claim may have brought more slots.
    this.unblockAll();
    const reversed = lanes.toReversed();
    this.free = [...reversed.filter((lane) => !startsWithSuspect(lane)), ...this.free];
    this.suspects = [...reversed.filter(startsWithSuspect), ...this.suspects];
  }

  /** Takes `next` and up to `most` jobs in all that may share its transaction. Their lanes are busy until `finish`. */
  takeGroup(most: number): Job[] {
    const first = this.next as Job;
    if (most === 1 || isLarge(first)) return [this.takeFrom(this.free)];

    // A transaction has one tenant's settings, and those come from the context.
    const { context, priority } = first.row;
    const jobs: Job[] = [];
    const fits = (job: Job | undefined): boolean =>
      job !== undefined &&
      jobs.length < most &&
      job.row.context === context &&
      !job.isSuspect &&
      !isLarge(job) &&
      !job.permit?.blocker;
    const passed: Lane[] = [];
    while (this.next && jobs.length < most && passed.length < most * SEARCH_WIDTH) {
      if (passed.length > 0 && this.next.row.priority < priority) break;
      const lane = this.free.pop() as Lane;
      if (!fits(lane.waiting.at(-1))) passed.push(lane);
      else if (lane.key !== null) this.busy.add(lane);
      while (fits(lane.waiting.at(-1))) jobs.push(lane.waiting.pop() as Job);
    }
    while (passed.length > 0) this.free.push(passed.pop() as Lane);
    return jobs;
  }

  takeSuspect(): Job {
    return this.takeFrom(this.suspects);
  }

  /** The lane's running jobs have ended. Returns whether it has more. */
  finish(lane: Lane): boolean {
    const more = lane.waiting.length > 0;
    if (this.busy.delete(lane) && more) (startsWithSuspect(lane) ? this.suspects : this.free).push(lane);
    return more;
  }

  removeAll(): Job[] {
    this.unblockAll();
    const lanes = [...this.free.splice(0), ...this.suspects.splice(0), ...this.busy];
    return lanes.flatMap((lane) => lane.waiting.splice(0));
  }

  /** Takes out the jobs of one claim. Its suspects stay, or they would come back at the head of every claim. */
  removeClaim(token: string): Job[] {
    this.unblockAll();
    const lanes = [...this.free, ...this.busy].filter((lane) => lane.waiting[0]?.claim.token === token);
    const jobs = lanes.flatMap((lane) => lane.waiting.splice(0));
    this.free = this.free.filter((lane) => lane.waiting.length > 0);
    return jobs;
  }

  /** Takes out the least urgent suspects, each with the jobs behind it, once the more urgent take over `bytes`. */
  trimSuspects(bytes: number): Job[][] {
    let kept = 0;
    const last = this.suspects.findLastIndex((lane) => {
      if (kept > bytes) return true;
      for (const { row } of lane.waiting) kept += sizeOf(row);
      return false;
    });
    return this.suspects.splice(0, last + 1).map((lane) => lane.waiting.splice(0).reverse());
  }

  private unblockAll(): void {
    for (const lanes of this.limited.values()) this.free.push(...lanes.reverse());
    this.limited.clear();
  }

  private takeFrom(lanes: Lane[]): Job {
    const lane = lanes.pop() as Lane;
    if (lane.key !== null) this.busy.add(lane);
    return lane.waiting.pop() as Job;
  }
}

function startsWithSuspect(lane: Lane): boolean {
  return lane.waiting.at(-1)?.isSuspect ?? false;
}
