import type { Engine } from '../engine/engine.js';
import { wakeKeys } from '../ordering/wake.js';
import type { Relay } from './relay.js';

const BATCH = 500;

/** What a relay does besides delivering. Each step is safe to run on many instances at once. */
export class Upkeep {
  constructor(
    private readonly engine: Engine,
    private readonly relay: Relay,
  ) {}

  /** Makes due rows ready and wakes the listeners that have some. Returns the time until the next is due. */
  async look(): Promise<number> {
    const { directory, store } = this.engine;
    const listeners = [...directory.local.keys()].filter((id) => !directory.isPaused(id));
    let next = Infinity;
    for (const { listener, ready, dueIn = Infinity } of listeners.length ? await store.queue.peek(listeners) : []) {
      const ripened = dueIn <= 0 ? await store.queue.promote(listener, BATCH) : 0;
      if (ready || ripened > 0) this.relay.wake(listener);
      // After ripening, the next due time is unknown. Due rows that someone has locked are left to the next poll.
      next = Math.min(next, ripened > 0 ? 0 : dueIn > 0 ? dueIn : Infinity);
    }
    return next;
  }

  /** Takes back the claims of instances that went silent. Removing their lease first tells them so. */
  async recover(): Promise<void> {
    const { store, logger } = this.engine;
    await store.registry.removeExpiredRelays();
    const tokens = await store.queue.claimTokens();
    if (tokens.length === 0) return;
    const alive = new Set((await store.registry.relays()).map(({ id }) => id));
    let recovered = 0;
    for (const token of tokens) {
      if (this.relay.lease.isAbandoned(token, alive)) recovered += await store.queue.recover(token);
    }
    if (recovered === 0) return;
    logger.warn(`Took back ${recovered} deliveries whose lease had ended. They run again one by one.`);
    this.engine.announcer.changed();
  }

  /** Wakes the keys of an instance that stopped between finishing a delivery and waking the next. */
  async sweep(): Promise<void> {
    const { directory, store } = this.engine;
    for (const listener of directory.local.keys()) {
      for (let keys: string[] | undefined; keys?.length !== 0 && !this.relay.stopping;) {
        keys = await store.lines.parkedAfter(listener, keys?.at(-1), BATCH);
        if (keys.length > 0 && (await wakeKeys(store.lines, listener, keys, 0))) this.relay.wake(listener);
      }
    }
  }

  /** Deletes what has been kept long enough, in small batches. */
  async clean(): Promise<void> {
    const { store, settings, directory, chores } = this.engine;
    await directory.tidy();
    const all = [(limit: number) => store.intake.forget(limit), ...chores];
    // An instance that keeps nothing must not delete what the others keep.
    if (settings.keepCompleted > 0) all.push((limit) => store.queue.prune(limit));
    for (const chore of all) while (!this.relay.stopping && (await chore(BATCH)) >= BATCH);
  }
}
