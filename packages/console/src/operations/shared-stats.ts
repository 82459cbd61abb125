import type { Outbox, OutboxStats } from '@oncommit/outbox';

/** A count is kept for this many times as long as it took, so counting takes a tenth of one connection at most. */
const REST = 9;
/** A count that has not returned after this many milliseconds may be on a connection that went silent. */
const PATIENCE = 30_000;
const shared = new WeakMap<Outbox, SharedStats>();

export interface CountedStats extends OutboxStats {
  readonly countedAt: Date;
}

/** Counting reads every delivery. So open pages, health probes and metrics share one cached count. */
export class SharedStats {
  private latest: { stats: Promise<CountedStats>; goodUntil: number } | undefined;

  private constructor(private readonly outbox: Outbox) {}

  static of(outbox: Outbox): SharedStats {
    if (!shared.has(outbox)) shared.set(outbox, new SharedStats(outbox));
    return shared.get(outbox) as SharedStats;
  }

  read(): Promise<CountedStats> {
    if (this.latest && performance.now() < this.latest.goodUntil) return this.latest.stats;
    const startedAt = performance.now();
    const stats = this.outbox.stats().then((counts) => ({ ...counts, countedAt: new Date() }));
    const count = (this.latest = { stats, goodUntil: startedAt + PATIENCE });
    stats.then(
      () => (count.goodUntil = performance.now() + Math.min(REST * (performance.now() - startedAt), 15_000)),
      () => (count.goodUntil = 0),
    );
    return stats;
  }

  /** An operator must see the effect of a change at once. */
  forget(): void {
    this.latest = undefined;
  }
}
