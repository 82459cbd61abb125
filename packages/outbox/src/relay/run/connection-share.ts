/** One transaction's place in the share. It is asked for only if the transaction sends a statement. */
export interface Ticket {
  admit(): Promise<void> | undefined;
  release(): void;
}

interface Waiter {
  /** Its place among the waiters of all listeners. */
  readonly arrival: number;
  enter(): void;
}

/** Keeps listeners' transactions to a part of the pool, and keeps any one listener from taking all of that part. */
export class ConnectionShare {
  private readonly held = new Map<string, number>();
  /** Each listener's waiters, in order. A durable function can have thousands. */
  private readonly queues = new Map<string, Set<Waiter>>();
  private arrivals = 0;
  private total = 0;

  /** The sizes of `pool` and `listeners` may change. */
  constructor(
    private readonly statedSize: number | undefined,
    private readonly pool: { readonly poolSize: number },
    private readonly listeners: { readonly size: number },
  ) {}

  ticket(listener: string): Ticket {
    let state: 'unused' | 'held' | 'released' | Waiter = 'unused';
    let admitted: Promise<void> | undefined;
    let proceed: (() => void) | undefined;
    const enter = (): void => {
      if (typeof state === 'object') this.queueOf(listener).delete(state);
      state = 'held';
      this.count(listener, 1);
      proceed?.();
    };
    return {
      admit: () => {
        if (state !== 'unused') return admitted;
        if (this.hasRoomFor(listener)) return void enter();
        this.queueOf(listener).add((state = { arrival: this.arrivals++, enter }));
        return (admitted = new Promise((resolve) => (proceed = resolve)));
      },
      release: () => {
        if (typeof state === 'object') this.queueOf(listener).delete(state);
        if (state === 'held') this.leave(listener);
        state = 'released';
        // A transaction that was rolled back while it waited goes on only to find that out.
        proceed?.();
      },
    };
  }

  /** The freed place goes to the listener that holds the fewest, and among equals to the longest wait. */
  private leave(listener: string): void {
    this.count(listener, -1);
    let next: { listener: string; held: number; waiter: Waiter } | undefined;
    for (const [candidate, [waiter]] of this.queues) {
      if (!waiter) continue;
      const held = this.heldBy(candidate);
      if (!next || (held - next.held || waiter.arrival - next.waiter.arrival) < 0)
        next = { listener: candidate, held, waiter };
    }
    if (next && this.hasRoomFor(next.listener)) next.waiter.enter();
  }

  private queueOf(listener: string): Set<Waiter> {
    let queue = this.queues.get(listener);
    if (!queue) this.queues.set(listener, (queue = new Set()));
    return queue;
  }

  private hasRoomFor(listener: string): boolean {
    const { poolSize } = this.pool;
    // Core keeps one connection spare, and a quarter of the pool is left to the application's transactions.
    const size = this.statedSize ?? Math.max(1, Math.min(poolSize - 2, Math.ceil(poolSize * 0.75) - 1));
    const keptForOthers = this.listeners.size > 1 && this.heldBy(listener) > 0 ? 1 : 0;
    return this.total + keptForOthers < size;
  }

  private heldBy(listener: string): number {
    return this.held.get(listener) ?? 0;
  }

  private count(listener: string, change: number): void {
    this.held.set(listener, this.heldBy(listener) + change);
    this.total += change;
  }
}
