import type { Directory } from '../../listeners/directory.js';
import type { Sweep } from '../../ordering/sweep.js';
import type { TaskHost } from '../../repeater.js';
import type { Store } from '../../store/store.js';
import type { Lease } from './lease.js';

const BATCH = 500;

/** Deletes up to `limit` old rows, and returns how many. */
export type Chore = (limit: number) => Promise<number>;

export interface UpkeepParts {
  readonly store: Pick<Store, 'queue' | 'registry' | 'intake' | 'groups' | 'permits'>;
  readonly sweep: Sweep;
  readonly directory: Pick<Directory, 'local' | 'isPaused' | 'hasHadGroups' | 'tidy'>;
  readonly lease: Pick<Lease, 'isAbandoned'>;
  readonly chores: ReadonlySet<Chore>;
  readonly logger: TaskHost['logger'];
  readonly keepsCompleted: boolean;
  wake(listener: string): void;
  onRecovered(): void;
  isStopping(): boolean;
}

/** What a relay does besides delivering. Each step is safe to run on many instances at once. */
export class Upkeep {
  /** The listeners without groups that are known to have no rows in any. */
  private readonly ungrouped = new Set<string>();

  constructor(private readonly parts: UpkeepParts) {}

  /** Makes due rows ready and wakes the listeners that have some. Returns the time until the next is due. */
  async look(): Promise<number> {
    const { directory, store } = this.parts;
    const listeners = [...directory.local.keys()].filter((id) => !directory.isPaused(id));
    let next = Infinity;
    for (const { listener, ready, dueIn = Infinity } of listeners.length ? await store.queue.peek(listeners) : []) {
      const promoted = dueIn <= 0 ? await store.queue.promote(listener, BATCH) : 0;
      if (ready || promoted > 0) this.parts.wake(listener);
      // After making rows ready, the next due time is unknown. Due rows that someone has locked are left to the next poll.
      next = Math.min(next, promoted > 0 ? 0 : dueIn > 0 ? dueIn : Infinity);
    }
    for (const listener of listeners) next = Math.min(next, await this.lookAtGroups(listener));
    return next;
  }

  private async lookAtGroups(listener: string): Promise<number> {
    const { directory, store } = this.parts;
    const { grouping, rules = [] } = directory.local.get(listener)?.limits ?? {};
    // A retired listener's traits are forgotten, and its rows are not. So any other is looked at once.
    const mayHaveGroups = directory.hasHadGroups(listener) || (store.groups.inUse && !this.ungrouped.has(listener));
    if (!grouping && !mayHaveGroups) return Infinity;
    const { queued, dueIn } = await store.groups.peek(listener);

    // What an earlier release of the listener has held or put in groups, and this one would not, is set free.
    let freed = 0;
    if (dueIn !== undefined && !(grouping && rules.some(({ per, path }) => per > 0 && (path >= 0 || grouping.rated)))) {
      freed += await store.groups.wake(listener, { limit: 100, each: 100, again: 0, early: true });
    }
    if (queued && !grouping) freed += await store.groups.ungroup(listener, BATCH);
    if (!queued && dueIn === undefined) this.ungrouped.add(listener);

    if (queued || (dueIn ?? Infinity) <= 0) this.parts.wake(listener);
    if (freed > 0) return 0;
    return dueIn !== undefined && dueIn > 0 ? dueIn : Infinity;
  }

  /** Takes back the claims of instances that went silent. Removing their lease first tells them so. */
  async recover(): Promise<void> {
    const { store, sweep, logger } = this.parts;
    if ((await store.registry.removeExpiredRelays()) > 0) sweep.afterCrash();
    const tokens = await store.queue.claimTokens();
    if (tokens.length === 0) return;
    const alive = new Set((await store.registry.relays()).map(({ id }) => id));
    let recovered = 0;
    for (const token of tokens) {
      if (this.parts.lease.isAbandoned(token, alive)) recovered += await store.queue.recover(token);
    }
    if (recovered === 0) return;
    logger.warn(`Took back ${recovered} deliveries whose lease had ended. They run again one by one.`);
    this.parts.onRecovered();
  }

  /** Wakes the keys of an instance that stopped between finishing a delivery and waking the next. */
  async sweep(): Promise<void> {
    const { directory, sweep } = this.parts;
    const observer = { stopped: () => this.parts.isStopping(), woken: (id: string) => this.parts.wake(id) };
    await sweep.run(directory.local.keys(), observer);
  }

  /** Deletes what has been kept long enough, in small batches. */
  async clean(): Promise<void> {
    const { store, keepsCompleted, directory, chores } = this.parts;
    await directory.tidy();
    const all = [(limit: number) => store.intake.forget(limit), ...chores];
    const hasRates = [...directory.local.values()].some(({ limits }) => limits?.rules.some(({ per }) => per > 0));
    if (hasRates) all.push((limit) => store.permits.prune(limit));
    // An instance that keeps nothing must not delete what the others keep.
    if (keepsCompleted) all.push((limit) => store.queue.prune(limit));
    for (const chore of all) while (!this.parts.isStopping() && (await chore(BATCH)) >= BATCH);
  }
}
