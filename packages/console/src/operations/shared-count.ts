/** A count is kept for this many times as long as it took, so counting takes a tenth of one connection at most. */
const REST = 9;
/** A count that has not returned after this many milliseconds may be on a connection that went silent. */
const PATIENCE = 30_000;

/** An expensive count that its readers share for a while. Each tenant has its own, and so has the whole. */
export class SharedCount<T> {
  private readonly latest = new Map<string | undefined, { result: Promise<T>; goodUntil: number }>();

  constructor(private readonly count: () => Promise<T>) {}

  /** `tenant` is the one that the caller runs under. */
  read(tenant: string | undefined): Promise<T> {
    const startedAt = performance.now();
    for (const [owner, { goodUntil }] of this.latest) if (goodUntil <= startedAt) this.latest.delete(owner);
    const known = this.latest.get(tenant);
    if (known) return known.result;

    const fresh = { result: this.count(), goodUntil: startedAt + PATIENCE };
    this.latest.set(tenant, fresh);
    fresh.result.then(
      () => (fresh.goodUntil = performance.now() + Math.min(REST * (performance.now() - startedAt), 15_000)),
      () => (fresh.goodUntil = 0),
    );
    return fresh.result;
  }

  /** An operator must see the effect of a change at once. */
  forget(): void {
    this.latest.clear();
  }
}
