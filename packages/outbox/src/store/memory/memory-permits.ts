import { SLICES, type LedgerRow, type NewStarts, type Permits, type Starts } from '../limits.js';
import type { HeldGroups } from './memory-groups.js';
import { pairOf } from './memory-table.js';

interface Slice {
  readonly number: number;
  count: number;
  expiresAt: number;
}

export class PermitTables {
  readonly ledgers = new Map<string, { version: number; content: string }>();
  /** For each listener and bucket, oldest first. */
  readonly starts = new Map<string, Slice[]>();
}

export class MemoryPermits implements Permits {
  constructor(
    private readonly tables: PermitTables,
    private readonly held: Pick<HeldGroups, 'all'>,
    private readonly now: () => number,
  ) {}

  async read(listener: string): Promise<LedgerRow> {
    return { version: 0, content: undefined, ...this.tables.ledgers.get(listener), now: this.now() };
  }

  async write(listener: string, version: number, content: string): Promise<boolean> {
    const { ledgers } = this.tables;
    if ((ledgers.get(listener)?.version ?? 0) !== version) return false;
    ledgers.set(listener, { version: version + 1, content });
    return true;
  }

  async starts(listener: string, buckets: readonly string[]): Promise<Map<string, Starts>> {
    const now = this.now();
    const found = new Map<string, Starts>();
    for (const bucket of buckets) {
      const slices = this.tables.starts.get(pairOf(listener, bucket))?.filter(({ expiresAt }) => expiresAt > now);
      if (!slices?.[0]) continue;
      found.set(bucket, {
        count: slices.reduce((sum, { count }) => sum + count, 0),
        freeIn: slices[0].expiresAt - now,
      });
    }
    return found;
  }

  async addStarts(listener: string, starts: readonly NewStarts[]): Promise<void> {
    const now = this.now();
    for (const { bucket, count, span } of starts) {
      const name = pairOf(listener, bucket);
      const slices = this.tables.starts.get(name)?.filter(({ expiresAt }) => expiresAt > now) ?? [];
      const number = Math.floor(now / (Math.floor(span / SLICES) + 1));
      const last = slices.at(-1);
      if (last?.number === number) Object.assign(last, { count: last.count + count, expiresAt: now + span });
      else slices.push({ number, count, expiresAt: now + span });
      this.tables.starts.set(name, slices);
    }
  }

  async prune(limit: number): Promise<number> {
    const now = this.now();
    let count = 0;
    for (const [name, slices] of this.tables.starts) {
      if (slices.some(({ expiresAt }) => expiresAt > now)) continue;
      this.tables.starts.delete(name);
      if (++count >= limit) break;
    }
    return count;
  }

  async nextOpening(time: number): Promise<number> {
    const expiries = [...this.tables.starts.values()].flat().map(({ expiresAt }) => expiresAt);
    const times = [...expiries, ...Array.from(this.held.all(), ({ dueAt }) => dueAt)];
    return times.reduce((next, other) => (other >= time ? Math.min(next, other) : next), Infinity);
  }
}
