import type { Outbox, OutboxStats } from '@oncommit/outbox';
import { countRunsAndSchedules, type RunsAndSchedules } from './runs-and-schedules.js';
import { SharedCount } from './shared-count.js';
import { currentTenant } from './tenant.js';

const shared = new WeakMap<Outbox, SharedStats>();

export interface CountedStats extends OutboxStats, RunsAndSchedules {
  readonly countedAt: Date;
}

/** Counting reads every delivery. So open pages, health probes and metrics share one cached count. */
export class SharedStats {
  private readonly count: SharedCount<CountedStats>;

  private constructor(private readonly outbox: Outbox) {
    this.count = new SharedCount(async () => {
      const stats = await outbox.stats();
      return { ...stats, ...(await countRunsAndSchedules(outbox, stats)), countedAt: new Date() };
    });
  }

  static of(outbox: Outbox): SharedStats {
    if (!shared.has(outbox)) shared.set(outbox, new SharedStats(outbox));
    return shared.get(outbox) as SharedStats;
  }

  /** Under a tenant, the count of its own deliveries. */
  read(): Promise<CountedStats> {
    return this.count.read(currentTenant(this.outbox));
  }

  forget(): void {
    this.count.forget();
  }
}
