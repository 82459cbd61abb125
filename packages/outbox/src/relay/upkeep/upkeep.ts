import type { Directory } from '../../listeners/directory.js';
import type { Sweep } from '../../ordering/sweep.js';
import type { TaskHost } from '../../repeater.js';
import type { Store } from '../../store/store.js';
import type { Lease } from './lease.js';

const BATCH = 500;

/** Deletes up to `limit` old rows, and returns how many. */
export type Chore = (limit: number) => Promise<number>;

export interface UpkeepParts {
  readonly store: Pick<Store, 'queue' | 'registry' | 'intake'>;
  readonly sweep: Sweep;
  readonly directory: Pick<Directory, 'local' | 'isPaused' | 'tidy'>;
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
    return next;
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
    // An instance that keeps nothing must not delete what the others keep.
    if (keepsCompleted) all.push((limit) => store.queue.prune(limit));
    for (const chore of all) while (!this.parts.isStopping() && (await chore(BATCH)) >= BATCH);
  }
}
