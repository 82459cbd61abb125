// Publishers store a debounced listener's deliveries as they do any others. When one comes first in its key's line, it
// is put off until its time has come. Then the last of its name is marked and the earlier ones are deleted, so that
// the last one runs, in its own place in the line. The mark comes first, so a crash in between loses nothing.
import type { DebounceTimes } from '../listeners/debounce.js';
import type { Burst, Bursts } from '../store/limits.js';
import { joinedAt, Suspicion, type ClaimedRow } from '../store/rows.js';
import type { Claimed } from '../store/store.js';
import type { Admission, ClaimSource, SourceRequest } from './admission.js';

const BATCH = 500;
/** The rest of a larger burst is deleted when its first row is claimed. */
const MOST_BATCHES = 20;

/** What becomes of the first row of a line. */
type Verdict = 'run' | { readonly wait: number } | { readonly into: number; readonly burst: Burst };

/** Lets only those rows through that have waited long enough, and have no later one to be merged into. */
export class DebouncedClaims implements ClaimSource {
  constructor(
    private readonly source: ClaimSource,
    private readonly bursts: Bursts,
    private readonly listener: string,
    private readonly times: DebounceTimes,
  ) {}

  claim(request: SourceRequest): Promise<Claimed> {
    return this.source.claim(request);
  }

  async admit(token: string, rows: ClaimedRow[]): Promise<Admission> {
    const admitted = await this.source.admit(token, rows);
    const burstsByKey = await this.read(admitted.lanes.flatMap(([first]) => first?.key ?? []));
    const lanes: ClaimedRow[][] = [];
    const blocked = [...admitted.blocked];
    const postponed = new Map<ClaimedRow, number>();
    const merged: ClaimedRow[] = [];
    const merges: { into: number; burst: Burst; unclaimed: boolean }[] = [];

    for (const lane of admitted.lanes) {
      const first = lane[0] as ClaimedRow;
      const verdict = first.key === null ? 'run' : this.judge(first, burstsByKey.get(first.key) ?? []);
      if (verdict === 'run' || 'wait' in verdict) {
        if (verdict === 'run') lanes.push([first]);
        else postponed.set(first, verdict.wait);
        blocked.push(...lane.slice(1));
        continue;
      }
      const named = lane.filter(({ name }) => name === first.name);
      for (const row of lane) (row.name === first.name && row.id < verdict.into ? merged : blocked).push(row);
      merges.push({ ...verdict, unclaimed: verdict.burst.count > named.length });
    }

    if (merges.length > 0) {
      // What they were merged into takes their place in the queue, and does not wait through it once more.
      const since = Math.min(...merged.map(joinedAt));
      await this.bursts.markMerged(
        merges.map(({ into }) => into),
        since,
      );
    }
    for (const { into, burst, unclaimed } of merges) if (unclaimed) await this.deleteBefore(into, burst);
    return { lanes, blocked, postponed, merged };
  }

  private async read(keys: string[]): Promise<Map<string, Burst[]>> {
    const byKey = new Map<string, Burst[]>();
    for (const burst of keys.length > 0 ? await this.bursts.read(this.listener, keys) : []) {
      byKey.set(burst.key, [...(byKey.get(burst.key) ?? []), burst]);
    }
    return byKey;
  }

  private judge(row: ClaimedRow, bursts: readonly Burst[]): Verdict {
    const burst = bursts.find(({ name }) => name === row.name);
    // A crash costs every claimed row an attempt, whether or not it had started.
    const started = row.attempts > Number(row.suspicion === Suspicion.SUSPECTED);
    if (!burst || started) return 'run';

    const { now, lastId, mergedId = 0 } = burst;
    const mergeInto = (into: number): Verdict => (into === row.id ? 'run' : { into, burst });
    // A marked row has had its wait. If it gave way to newer ones, a steady stream would keep the key from ever running.
    if (mergedId >= row.id) return mergeInto(mergedId);
    const quietAt = Math.max(...bursts.map(({ lastAt }) => lastAt)) + this.times.wait;
    const wait = Math.min(quietAt, joinedAt(row) + this.times.maxWait) - now;
    return wait > 0 ? { wait } : mergeInto(lastId);
  }

  private async deleteBefore(id: number, burst: Burst): Promise<void> {
    for (let batch = 0; batch < MOST_BATCHES; batch++) {
      if ((await this.bursts.deleteBefore(this.listener, burst, id, BATCH)) < BATCH) return;
    }
  }
}
