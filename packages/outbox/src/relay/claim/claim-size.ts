/** A claim holds about this much work beyond what can start at once. */
const LOOKAHEAD_MS = 100;

/**
 * How many rows one listener claims at a time. A quick listener gets large claims, which is what makes it fast. A slow
 * one gets only what it can start, so the rest stays free for other instances, for higher priorities, and to be
 * cancelled.
 */
export class ClaimSize {
  private meanDuration = Infinity;
  private finished = 0;
  private lastSize = 0;
  private blocked = 0;

  constructor(
    private readonly concurrency: number,
    private readonly largest: number,
  ) {}

  /** `free` is how many deliveries could start now. */
  next(free: number): number {
    // Claims grow fourfold at most, and only for a listener that has finished something since the last.
    const proven = this.finished > 0 || this.lastSize === this.largest ? 4 * Math.max(this.finished, this.lastSize) : 0;
    const ahead = Math.min(proven, this.withinLookahead) + this.forBlocked;
    return Math.min(this.largest, free + Math.floor(ahead));
  }

  /** The quickest listeners get their next claim while the last one runs. */
  get wantsSpare(): boolean {
    return this.lastSize === this.largest && this.withinLookahead >= this.largest;
  }

  /** Each claim that finds only rows which cannot start doubles the next one, so a long run of them takes few queries. */
  get forBlocked(): number {
    return 2 * this.blocked;
  }

  /** How many deliveries one slot gets through within the lookahead. */
  get depth(): number {
    return Math.min(this.largest, 1 + Math.floor(LOOKAHEAD_MS / this.meanDuration));
  }

  private get withinLookahead(): number {
    return (this.concurrency * LOOKAHEAD_MS) / this.meanDuration;
  }

  /** `blocked` of the rows could not start. */
  claimed(rows: number, blocked: number): void {
    this.finished = 0;
    this.lastSize = rows;
    this.blocked = blocked;
  }

  ran(deliveries: number, milliseconds: number): void {
    const each = milliseconds / deliveries;
    // The mean follows about the last claim's worth of deliveries.
    const weight = Math.min(1, deliveries / Math.max(10, this.lastSize));
    this.meanDuration = this.meanDuration === Infinity ? each : (1 - weight) * this.meanDuration + weight * each;
    this.finished += deliveries;
  }
}
