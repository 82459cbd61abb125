import type { Rule } from '../listeners/limit.js';

/** What one worker has of one bucket. */
export class Holding {
  /**
   * Its permits in the ledger. Under a rate, one for each delivery until its start is stored. Under a concurrency, as
   * many as may run at once, which all of its deliveries share.
   */
  permits = 0;
  /** Its deliveries that have not ended. */
  deliveries = 0;
  /** The slots that are running some of them. */
  running = 0;

  constructor(
    readonly bucket: string,
    readonly rule: Rule,
  ) {}

  get isFull(): boolean {
    return this.rule.per === 0 && this.running >= this.permits;
  }
}

/** One claimed delivery's leave to run. */
export class Permit {
  /** When its listener was called. */
  startedAt: number | undefined;
  private state: 'waiting' | 'running' | 'ended' = 'waiting';

  constructor(
    readonly holdings: readonly Holding[],
    private readonly owner: Holdings,
  ) {}

  /** Gives the deliveries one slot, in which they run one after another. Returns what ends them. */
  static enter(permits: readonly Permit[]): () => Iterable<Holding> {
    const holdings = permits.length === 1 ? (permits[0] as Permit).holdings : new Set(permits.flatMap(holdingsOf));
    for (const permit of permits) permit.state = 'running';
    for (const holding of holdings) holding.running++;
    return () => {
      for (const holding of holdings) holding.running--;
      for (const permit of permits) permit.end();
      return holdings;
    };
  }

  /** What keeps it from running now, if anything. */
  get blocker(): Holding | undefined {
    return this.holdings.find((holding) => holding.isFull);
  }

  get hasEnded(): boolean {
    return this.state === 'ended';
  }

  start(): void {
    if (this.startedAt !== undefined) return;
    this.startedAt = performance.now();
    this.owner.started(this);
  }

  /** Gives it up, unless its delivery has got a slot. */
  cancel(): void {
    if (this.state === 'waiting') this.end();
  }

  private end(): void {
    this.state = 'ended';
    this.owner.ended(this);
  }
}

const holdingsOf = (permit: Permit): readonly Holding[] => permit.holdings;

export interface HoldingEvents {
  /** There is something for the ledger, `delay` from now. */
  changed(delay: number): void;
  /** A delivery has ended, and left room for another. */
  freed(): void;
}

/** The permits that one worker holds. */
export class Holdings {
  private readonly byBucket = new Map<string, Holding>();
  /** Those that have started under a rate, and are not stored as starts. Oldest first. */
  private unstored: Permit[] = [];

  /**
   * A start is stored when its attempt has ended, or after `grace`. So a call that the attempt makes has reached its
   * provider by then, and the provider's count agrees with ours.
   */
  constructor(
    private readonly grace: number,
    private readonly events: HoldingEvents,
  ) {}

  get(bucket: string): Holding | undefined {
    return this.byBucket.get(bucket);
  }

  counts(): Record<string, number> {
    const counts: Record<string, number> = {};
    for (const { bucket, permits } of this.byBucket.values()) if (permits > 0) counts[bucket] = permits;
    return counts;
  }

  /** Takes in what the ledger has granted: `deliveries` more, and under a concurrency `slots` for them to share. */
  add(bucket: string, rule: Rule, deliveries: number, slots: number): Holding {
    let holding = this.byBucket.get(bucket);
    if (!holding) this.byBucket.set(bucket, (holding = new Holding(bucket, rule)));
    holding.deliveries += deliveries;
    holding.permits = rule.per > 0 ? holding.permits + deliveries : Math.min(slots, holding.deliveries);
    return holding;
  }

  started(permit: Permit): void {
    if (!permit.holdings.some(isRate)) return;
    if (this.unstored.push(permit) === 1) this.events.changed(this.grace);
  }

  ended(permit: Permit): void {
    let changed = false;
    let freed = false;
    for (const holding of permit.holdings) {
      const { permits } = holding;
      holding.deliveries--;
      if (!isRate(holding)) holding.permits = Math.min(permits, holding.deliveries);
      else if (permit.startedAt === undefined) holding.permits--;
      changed ||= isRate(holding) || holding.permits < permits;
      freed ||= !isRate(holding) || holding.permits < permits;
      this.dropIfEmpty(holding);
    }
    if (changed) this.events.changed(0);
    if (freed) this.events.freed();
  }

  /** Passes the starts that are due to `store`, and closes their permits once it has resolved. */
  async storeStarts(store: (counts: [bucket: string, count: number][]) => Promise<void>): Promise<void> {
    const latest = performance.now() - this.grace;
    const due = new Set(this.unstored.filter((permit) => permit.hasEnded || (permit.startedAt as number) <= latest));
    const counts = new Map<Holding, number>();
    for (const { holdings } of due) {
      for (const holding of holdings) if (isRate(holding)) counts.set(holding, (counts.get(holding) ?? 0) + 1);
    }
    if (counts.size > 0) await store([...counts].map(([{ bucket }, count]) => [bucket, count]));
    for (const [holding, count] of counts) {
      holding.permits -= count;
      this.dropIfEmpty(holding);
    }
    this.unstored = this.unstored.filter((permit) => !due.has(permit));
    const [next] = this.unstored;
    if (next) this.events.changed((next.startedAt as number) + this.grace - performance.now());
  }

  private dropIfEmpty({ bucket, permits, deliveries }: Holding): void {
    if (permits === 0 && deliveries === 0) this.byBucket.delete(bucket);
  }
}

function isRate({ rule }: Holding): boolean {
  return rule.per > 0;
}
