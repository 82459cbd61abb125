import type {
  BulkOptions,
  DeliveryFilter,
  DeliveryRecord,
  DeliveryStatus,
  FindOptions,
  Outbox,
} from '@oncommit/outbox';
import { engineOf, type Bounds } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import { diagnose, type Obstacle } from './diagnosis.js';
import { SharedStats, type CountedStats } from './shared-stats.js';
import { statusesAffectedBy } from './statuses.js';
import { timerKindOf, type TimerKind } from './timers.js';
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

/** What a bulk change would hit. */
export interface Impact {
  readonly count: number;
  /** How many of them are timers of each kind. */
  readonly timers: Partial<Record<TimerKind, number>>;
  readonly bounds: Bounds;
}

const ALLOWED: Record<Change | 'restore', string> = {
  restore: 'Only a cancelled one whose time is still ahead can be put back.',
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

  /** It stops counting at `most`. */
  count(filter: DeliveryFilter, most: number): Promise<number> {
    return engineOf(this.outbox).operations.count(filter, most);
  }

  async impact(change: Change, filter: DeliveryFilter): Promise<Impact> {
    statusesAffectedBy(change, filter);
    const timers: Impact['timers'] = {};
    const bounds = { count: 0, lastId: 0, lastAt: 0 };
    for (const { name, count, ahead, lastId, lastAt } of await engineOf(this.outbox).operations.tally(change, filter)) {
      const kind = timerKindOf(name);
      timers[kind ?? 'delay'] = (timers[kind ?? 'delay'] ?? 0) + (kind ? count : ahead);
      bounds.count += count;
      bounds.lastId = Math.max(bounds.lastId, lastId);
      bounds.lastAt = Math.max(bounds.lastAt, lastAt);
    }
    return { count: bounds.count, timers, bounds };
  }

  async show(id: string): Promise<Diagnosed> {
    const delivery = await this.outbox.get(id);
    if (!delivery) throw new Refusal('NOT_FOUND', missing(id));
    return { ...delivery, obstacles: await diagnose(this.outbox, delivery) };
  }

  /**
   * Oldest first, so that deliveries which are brought back keep their order. `seen` has the status in which the operator
   * saw each, and one that has another by now is left alone.
   */
  change(change: Change | 'restore', ids: readonly string[], seen?: readonly DeliveryStatus[]): Promise<Changed> {
    return this.changing(async () => {
      const distinct = [...new Set(ids)].sort((a, b) => Number(a) - Number(b));
      const refusals: string[] = [];
      for (const id of distinct) {
        const expected = seen?.[ids.indexOf(id)];
        if (await engineOf(this.outbox).operations.applyToOne(change, id, expected)) continue;
        const status = (await this.outbox.get(id))?.status;
        const reason = expected && expected !== status ? `It was ${expected} when you chose it.` : ALLOWED[change];
        refusals.push(status ? `Delivery ${id} is ${status}. ${reason}` : missing(id));
      }
      return { count: distinct.length - refusals.length, refusals };
    });
  }

  /** With the `bounds` of an `impact`, it changes no more than that counted. */
  changeAll(
    change: Change | 'purge',
    filter: DeliveryFilter,
    { bounds, ...options }: BulkOptions & { bounds?: Bounds } = {},
  ): Promise<Changed> {
    statusesAffectedBy(change, filter);
    const { operations } = engineOf(this.outbox);
    const action = change === 'purge' ? 'delete' : change;
    return this.changing(async () => ({
      count: await operations.applyToAll(action, filter, options, bounds),
      refusals: [],
    }));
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
