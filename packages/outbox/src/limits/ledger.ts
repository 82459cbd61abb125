// All instances keep one listener's open permits in one row, and change it only if no one else has since they read it.
// So a grant is atomic with no lock that a frozen instance could hold.
//
// A permit for a concurrency is open while its holder needs it. One for a rate is open until its attempt has started,
// and then counts as a start for the rate's span. A start is stored before its permit is closed, and the ledger is read
// before the starts, so at worst a reader counts it twice.
import { spanOf } from '../listeners/limit.js';
import type { NewStarts, Permits } from '../store/limits.js';
import type { Registry } from '../store/store.js';

/** A number of permits for each bucket. */
export type Counts = Readonly<Record<string, number>>;

export interface LedgerContent {
  /** Each holder's name starts with the id of its lease, and a slash. */
  readonly holders: Readonly<Record<string, Counts>>;
  /** The group whose turn was last. */
  readonly turn: string;
  /** At the last claim, every delivery that was left waited for a limit. */
  readonly holding: boolean;
  /** When that was last found to be so, or ceased to be. */
  readonly heldAt: number;
}

export interface LedgerState extends LedgerContent {
  readonly version: number;
  readonly now: number;
}

const EMPTY: LedgerContent = { holders: {}, turn: '', holding: false, heldAt: 0 };

export async function readLedger(permits: Pick<Permits, 'read'>, listener: string): Promise<LedgerState> {
  const { version, content, now } = await permits.read(listener);
  return { ...EMPTY, ...(content === undefined ? {} : (JSON.parse(content) as LedgerContent)), version, now };
}

/** One listener's open permits, on all instances. */
export class Ledger {
  constructor(
    private readonly store: { readonly permits: Permits; readonly registry: Pick<Registry, 'relays'> },
    private readonly listener: string,
  ) {}

  /** First closes the permits of holders other than `own` whose lease is gone. */
  async read(own: string): Promise<LedgerState> {
    const { permits, registry } = this.store;
    for (;;) {
      const state = await readLedger(permits, this.listener);
      const others = Object.keys(state.holders).filter((holder) => holder !== own);
      if (others.length === 0) return state;
      // An expired lease can still be renewed, so it counts until it has been removed.
      const leases = new Set((await registry.relays()).map(({ id }) => id));
      const gone = others.filter((holder) => !leases.has(holder.slice(0, holder.lastIndexOf('/'))));
      if (gone.length === 0) return state;

      // No one knows which of their attempts started, or when. So all count as starting now.
      for (const holder of gone) await this.addStarts(Object.entries(state.holders[holder] ?? {}));
      const holders = Object.entries(state.holders).filter(([holder]) => !gone.includes(holder));
      await this.write(state, { holders: Object.fromEntries(holders) });
    }
  }

  /** The new state, or undefined if the ledger has changed since `state` was read. */
  async write(state: LedgerState, changes: Partial<LedgerContent>): Promise<LedgerState | undefined> {
    const { version, now, ...content } = { ...state, ...changes };
    const written = await this.store.permits.write(this.listener, version, JSON.stringify(content));
    return written ? { ...content, version: version + 1, now } : undefined;
  }

  /** Passes over the buckets that are not a rate's. */
  async addStarts(counts: readonly (readonly [bucket: string, count: number])[]): Promise<void> {
    const all = counts.map(([bucket, count]): NewStarts => ({ bucket, count, span: spanOf(bucket) }));
    const starts = all.filter(({ span }) => span > 0);
    if (starts.length > 0) await this.store.permits.addStarts(this.listener, starts);
  }
}
