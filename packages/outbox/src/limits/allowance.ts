import { bucketOf } from '../listeners/group.js';
import type { Rule } from '../listeners/limit.js';
import type { Holdings } from './holdings.js';
import type { Usage } from './usage.js';

/** What decides how many deliveries are worth claiming. */
export interface Pace {
  /** The worker's own concurrency. */
  readonly slots: number;
  /** How many deliveries one slot gets through before the next claim. */
  readonly depth: number;
  /** How many of the claim's rows are likely to wait for their key, and so to need no permit. */
  readonly blocked: number;
}

/** What a listener has whose limits have no numbers. */
export const UNLIMITED: Room = {
  limited: false,
  opensIn: Infinity,
  load: async () => {},
  room: () => Infinity,
  plan() {},
  closedFor: () => 0,
};

export type Room = Pick<Allowance, 'limited' | 'opensIn' | 'load' | 'room' | 'plan' | 'closedFor'>;

/**
 * How many deliveries of each group one claim should take, so that nearly all of them then get a permit. It is only a
 * plan: the ledger decides.
 */
export class Allowance {
  /** Whether it has given any group less than was asked for. */
  limited = false;
  /** Milliseconds until the first of the rates that were full has room. */
  opensIn = Infinity;
  private readonly planned = new Map<string, number>();

  /** `onFull` is called when a bucket has no room, and some may come back when one of the worker's deliveries ends. */
  constructor(
    private readonly rules: readonly Rule[],
    private readonly usage: Usage,
    private readonly holdings: Pick<Holdings, 'get'>,
    private readonly pace: Pace,
    private readonly onFull: () => void,
  ) {}

  load(groups: readonly string[]): Promise<void> {
    return this.usage.load(groups, this.rules);
  }

  /** How many more of the group's deliveries fit. */
  room(group: string): number {
    let room = Infinity;
    let wait = 0;
    for (const rule of this.rules) {
      const bucket = bucketOf(rule, group);
      if (bucket === undefined) continue;
      const left = this.roomIn(rule, bucket);
      room = Math.min(room, left - (this.planned.get(bucket) ?? 0));
      if (left <= 0 && rule.per > 0) wait = Math.max(wait, this.usage.freeIn(rule, bucket));
    }
    if (room > 0) return room + this.pace.blocked;
    this.limited = true;
    if (wait > 0) this.opensIn = Math.min(this.opensIn, wait);
    this.onFull();
    return 0;
  }

  /** Sets room aside, since other groups may count against the same buckets. */
  plan(group: string, count: number): void {
    for (const rule of this.rules) {
      const bucket = bucketOf(rule, group);
      if (bucket !== undefined) this.planned.set(bucket, (this.planned.get(bucket) ?? 0) + count);
    }
  }

  /** Milliseconds for which the group is sure to have no room. */
  closedFor(group: string): number {
    const waits = this.rules.map((rule) => {
      const bucket = bucketOf(rule, group);
      return bucket !== undefined && this.usage.isUsedUp(rule, bucket) ? this.usage.freeIn(rule, bucket) : 0;
    });
    return Math.max(0, ...waits);
  }

  private roomIn(rule: Rule, bucket: string): number {
    const free = this.usage.free(rule, bucket);
    if (rule.per > 0 || free <= 0) return free;
    if (free > this.pace.slots) return Infinity;
    return free * this.pace.depth - (this.holdings.get(bucket)?.deliveries ?? 0);
  }
}
