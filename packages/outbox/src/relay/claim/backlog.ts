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

  /** The job that `takeGroup` would start with. */
  get next(): Job | undefined {
    return this.free.at(-1)?.waiting.at(-1);
  }

  get nextSuspect(): Job | undefined {
    return this.suspects.at(-1)?.waiting.at(-1);
  }

  /** Whether any job waits behind a running one of its key. */
  get queuedBehind(): boolean {
    for (const lane of this.busy) if (lane.waiting.length > 0) return true;
    return false;
  }

  add(lanes: readonly Lane[]): void {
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
      job !== undefined && jobs.length < most && job.row.context === context && !job.isSuspect && !isLarge(job);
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
    const lanes = [...this.free.splice(0), ...this.suspects.splice(0), ...this.busy];
    return lanes.flatMap((lane) => lane.waiting.splice(0));
  }

  /** Takes out the jobs of one claim. Its suspects stay, or they would come back at the head of every claim. */
  removeClaim(token: string): Job[] {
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

  private takeFrom(lanes: Lane[]): Job {
    const lane = lanes.pop() as Lane;
    if (lane.key !== null) this.busy.add(lane);
    return lane.waiting.pop() as Job;
  }
}

function startsWithSuspect(lane: Lane): boolean {
  return lane.waiting.at(-1)?.isSuspect ?? false;
}
