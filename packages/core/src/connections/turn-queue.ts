import { startTimer } from '@oncommit/resilience/internal';

interface Waiter {
  since: number;
  readonly patience: number;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  readonly stalled: () => Error | undefined;
  next?: Waiter | undefined;
}

/** First come, first served, for a fixed number of holders. A wait fails only once the queue has stopped moving. */
export class TurnQueue {
  private first: Waiter | undefined;
  private last: Waiter | undefined;
  private length = 0;
  private timer: NodeJS.Timeout | undefined;
  private checkAt = Infinity;
  private movedAt = 0;

  constructor(private free: number) {}

  /** Whether no turn is free, and more than `count` are waiting. */
  isLongerThan(count: number): boolean {
    return this.free === 0 && this.length > count;
  }

  /**
   * Takes a turn: at once, or when the returned promise resolves. After `patience` with no movement, `stalled` gives
   * the error to fail with, or nothing to keep waiting.
   */
  take(patience: number, stalled: () => Error | undefined): Promise<void> | undefined {
    if (this.free > 0) {
      this.free--;
      return undefined;
    }
    return new Promise((resolve, reject) => {
      this.append({ since: performance.now(), patience, resolve, reject, stalled });
    });
  }

  /** Ends a turn. */
  pass(): void {
    const waiter = this.first;
    if (!waiter) return void this.free++;
    this.first = waiter.next;
    if (--this.length === 0) this.clear();
    this.movedAt = performance.now();
    waiter.resolve();
  }

  rejectWaiting(error: () => unknown): void {
    for (let waiter = this.clear(); waiter; waiter = waiter.next) waiter.reject(error());
  }

  private append(waiter: Waiter): void {
    if (this.last) this.last.next = waiter;
    else this.first = waiter;
    this.last = waiter;
    this.length++;
    const deadline = this.deadlineOf(waiter);
    if (deadline >= this.checkAt) return;
    clearTimeout(this.timer);
    this.checkAt = deadline;
    this.timer = startTimer(Math.max(1, deadline - performance.now()), () => this.failStalled());
  }

  /** Empties the queue, and returns the first of those who were in it. */
  private clear(): Waiter | undefined {
    const { first } = this;
    clearTimeout(this.timer);
    this.first = this.last = this.timer = undefined;
    this.length = 0;
    this.checkAt = Infinity;
    return first;
  }

  private deadlineOf({ since, patience }: Waiter): number {
    return Math.max(since, this.movedAt) + patience;
  }

  private failStalled(): void {
    const now = performance.now();
    for (let waiter = this.clear(), next; waiter; waiter = next) {
      next = waiter.next;
      waiter.next = undefined;
      const overdue = this.deadlineOf(waiter) <= now;
      const error = overdue ? waiter.stalled() : undefined;
      if (overdue) waiter.since = now;
      if (error) waiter.reject(error);
      else this.append(waiter);
    }
  }
}
