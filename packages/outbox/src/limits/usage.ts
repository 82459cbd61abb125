import { bucketOf } from '../listeners/group.js';
import type { Rule } from '../listeners/limit.js';
import type { Permits, Starts } from '../store/limits.js';
import type { Holdings } from './holdings.js';
import type { LedgerState } from './ledger.js';

/** What a usage needs to know of its worker. */
export interface UsageParts {
  readonly listener: string;
  readonly rules: readonly Rule[];
  readonly permits: Pick<Permits, 'starts'>;
  readonly holdings: Pick<Holdings, 'get'>;
}

/** How much of a listener's limits was taken at one version of its ledger. */
export class Usage {
  /** The open permits of the other holders. */
  private readonly others = new Map<string, number>();
  private readonly starts = new Map<string, Starts | undefined>();

  constructor(
    readonly ledger: LedgerState,
    own: string,
    private readonly parts: UsageParts,
  ) {
    for (const [holder, counts] of Object.entries(ledger.holders)) {
      if (holder === own) continue;
      for (const bucket in counts) this.others.set(bucket, (this.others.get(bucket) ?? 0) + (counts[bucket] as number));
    }
  }

  /** Reads the starts that count against these groups' rates, unless it has them. */
  async load(groups: Iterable<string>, rules = this.parts.rules): Promise<void> {
    const missing = new Set<string>();
    const rates = rules.filter(({ per }) => per > 0);
    for (const group of rates.length > 0 ? groups : []) {
      for (const rule of rates) {
        const bucket = bucketOf(rule, group);
        if (bucket !== undefined && !this.starts.has(bucket)) missing.add(bucket);
      }
    }
    if (missing.size === 0) return;
    const found = await this.parts.permits.starts(this.parts.listener, [...missing]);
    for (const bucket of missing) this.starts.set(bucket, found.get(bucket));
  }

  /** Under a rate, how many more deliveries may start. Under a concurrency, how many slots this worker may have. */
  free(rule: Rule, bucket: string): number {
    const left = rule.max - (this.others.get(bucket) ?? 0);
    if (rule.per === 0) return left;
    return left - (this.starts.get(bucket)?.count ?? 0) - (this.parts.holdings.get(bucket)?.permits ?? 0);
  }

  /** The least time until a full rate has room, unless a permit comes back unused. */
  freeIn(rule: Rule, bucket: string): number {
    return this.starts.get(bucket)?.freeIn ?? rule.per;
  }

  /** Whether only time can make room under a rate. */
  isUsedUp(rule: Rule, bucket: string): boolean {
    return (this.starts.get(bucket)?.count ?? 0) >= rule.max;
  }
}
