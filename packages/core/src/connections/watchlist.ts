import { startTimer } from '@oncommit/resilience/internal';
import { outsideTransactions } from '../common/async-context.js';

/** Reports the entries that stay for `delay`. Nearly all leave at once, so they share one timer. */
export class Watchlist<Entry> {
  /** Oldest first. */
  private readonly since = new Map<Entry, number>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly delay: number,
    private readonly overdue: (entry: Entry) => void,
  ) {}

  add(entry: Entry): void {
    this.since.set(entry, performance.now());
    if (!this.timer) this.arm(this.delay);
  }

  /** False if the entry was reported already. */
  delete(entry: Entry): boolean {
    return this.since.delete(entry);
  }

  private arm(delay: number): void {
    // The timer would otherwise keep its caller's transaction from being collected.
    this.timer = outsideTransactions(() => startTimer(delay, () => this.sweep()).unref());
  }

  private sweep(): void {
    for (const [entry, since] of this.since) {
      const left = since + this.delay - performance.now();
      if (left > 0) return this.arm(left);
      this.since.delete(entry);
      this.overdue(entry);
    }
    this.timer = undefined;
  }
}
