import type { BulkOptions, DeliveryFilter, DeliveryRecord, FindOptions, Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import { diagnose, type Obstacle } from './diagnosis.js';
import { SharedStats, type CountedStats } from './shared-stats.js';
import { statusesAffectedBy } from './statuses.js';
import { troublesOf, type Trouble, type TroubleLimits } from './troubles.js';

export type Change = 'retry' | 'cancel';

export interface Status extends CountedStats {
  readonly troubles: readonly Trouble[];
}

export interface Diagnosed extends DeliveryRecord {
  readonly obstacles: readonly Obstacle[];
}

export interface Changed {
  readonly count: number;
  /** The reason for each delivery that was named but not changed. */
  readonly refusals: readonly string[];
}

const ALLOWED: Record<Change, string> = {
  retry: 'Only a dead or cancelled one, or one that is due later, can be retried.',
  cancel: 'Only a pending or dead one can be cancelled.',
};

/** What a person can see of the outbox and do to it. The page and the command both use it. */
export class Operator {
  private readonly stats: SharedStats;

  constructor(private readonly outbox: Outbox) {
    this.stats = SharedStats.of(outbox);
  }

  async status(limits: TroubleLimits): Promise<Status> {
    const stats = await this.stats.read();
    return { ...stats, troubles: troublesOf(stats, limits) };
  }

  /** The ids of the recorded listeners. Unlike `status`, it counts nothing. */
  async listeners(): Promise<string[]> {
    return (await engineOf(this.outbox).store.registry.listeners()).map(({ id }) => id).sort();
  }

  list(options: FindOptions): Promise<DeliveryRecord[]> {
    return this.outbox.find(options);
  }

  async show(id: string): Promise<Diagnosed> {
    const delivery = await this.outbox.get(id);
    if (!delivery) throw new Refusal('NOT_FOUND', missing(id));
    return { ...delivery, obstacles: await diagnose(this.outbox, delivery) };
  }

  /** Oldest first, so that deliveries which are brought back keep their order. */
  change(change: Change, ids: readonly string[]): Promise<Changed> {
    return this.changing(async () => {
      const distinct = [...new Set(ids)].sort((a, b) => Number(a) - Number(b));
      const refusals: string[] = [];
      for (const id of distinct) {
        if (await this.outbox[change](id)) continue;
        const status = (await this.outbox.get(id))?.status;
        refusals.push(status ? `Delivery ${id} is ${status}. ${ALLOWED[change]}` : missing(id));
      }
      return { count: distinct.length - refusals.length, refusals };
    });
  }

  changeAll(change: Change | 'purge', filter: DeliveryFilter, options?: BulkOptions): Promise<Changed> {
    statusesAffectedBy(change, filter);
    const method = change === 'purge' ? change : (`${change}All` as const);
    return this.changing(async () => ({ count: await this.outbox[method](filter, options), refusals: [] }));
  }

  setPaused(listener: string, paused: boolean): Promise<void> {
    return this.changing(() => (paused ? this.outbox.pause(listener) : this.outbox.resume(listener)));
  }

  private async changing<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } finally {
      this.stats.forget();
    }
  }
}

function missing(id: string): string {
  return `There is no delivery ${id}. A completed one is deleted, unless the outbox has keepCompleted.`;
}
