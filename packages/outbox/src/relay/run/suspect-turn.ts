import { startTimer } from '@oncommit/resilience/internal';

/** Lets the suspects of a crash, of all listeners, run one by one, so that the next crash points at one of them. */
export class SuspectTurn {
  private holder: object | undefined;
  private readonly waiters = new Set<() => void>();

  /** A suspect that takes longer than `patience` no longer holds up the others. */
  constructor(private readonly patience: number) {}

  /** Whether `take` may be called. If not, `wake` is called once it may. */
  isFree(wake: () => void): boolean {
    if (this.holder) this.waiters.add(wake);
    return !this.holder;
  }

  /** Returns what ends the turn. */
  take(): () => void {
    const end = (): void => {
      clearTimeout(timer);
      if (this.holder !== timer) return;
      this.holder = undefined;
      // Those that have waited longest are asked first, and the rest keep their places.
      for (const wake of [...this.waiters]) {
        if (this.holder) break;
        this.waiters.delete(wake);
        wake();
      }
    };
    const timer = (this.holder = startTimer(this.patience, end).unref());
    return end;
  }
}
