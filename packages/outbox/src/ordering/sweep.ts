import type { Store } from '../store/store.js';
import { wakeParkedKeys } from './wake.js';

/** How many parked rows are checked at a time. */
const PAGE = 500;

export interface SweepObserver {
  /** Whether to leave the rest for a later run. */
  stopped(): boolean;
  /** The listener has rows that became ready. */
  woken(listener: string): void;
}

/**
 * Wakes the keys of a process that stopped between taking a delivery out of its line and waking the next.
 *
 * Such a key looks like any blocked one until its line is read. So all keys are checked only where a crash is likely: on
 * a listener's first run here, and when a lease has expired. Every other run checks one page and goes on from there next
 * time, which keeps an idle relay's cost flat, and still finds what a process with no lease has left.
 */
export class Sweep {
  /** The key that each listener's next page follows. */
  private readonly cursors = new Map<string, string | undefined>();
  /** The listeners whose keys must all be checked. */
  private readonly unchecked = new Set<string>();
  private crashed = false;

  constructor(private readonly store: Pick<Store, 'lines' | 'registry'>) {}

  /** Only the instance that removes an expired lease learns of it, so its next run checks every recorded listener. */
  afterCrash(): void {
    this.crashed = true;
  }

  /** `listeners` are those that run here. Runs must not overlap. */
  async run(listeners: Iterable<string>, observer: SweepObserver): Promise<void> {
    if (this.crashed) {
      for (const { id } of await this.store.registry.listeners()) this.unchecked.add(id);
      this.crashed = false;
    }
    for (const listener of listeners) {
      if (observer.stopped()) return;
      if (!this.cursors.has(listener)) this.unchecked.add(listener);
      const cursor = this.cursors.get(listener);
      this.cursors.set(listener, this.unchecked.has(listener) ? cursor : await this.page(listener, cursor, observer));
    }
    for (const listener of this.unchecked) {
      let cursor: string | undefined;
      do {
        if (observer.stopped()) return;
        cursor = await this.page(listener, cursor, observer);
      } while (cursor !== undefined);
      this.unchecked.delete(listener);
    }
  }

  /** Returns the key that the next page follows, or undefined after the last page. */
  private async page(
    listener: string,
    after: string | undefined,
    observer: SweepObserver,
  ): Promise<string | undefined> {
    const { lines } = this.store;
    const keys = await lines.parkedAfter(listener, after, PAGE);
    if (keys.length > 0 && (await wakeParkedKeys(lines, listener, [...new Set(keys)], 0))) observer.woken(listener);
    return keys.length === PAGE ? keys.at(-1) : undefined;
  }
}
