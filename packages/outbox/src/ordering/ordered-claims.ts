import { byUrgency, sizeOf, type ClaimedRow, type Position } from '../store/rows.js';
import type { Claimed, ClaimRequest, Store } from '../store/store.js';
import { admit, type Admission, type ClaimSource, type SourceRequest } from './admission.js';

/** How long noisy keys may fill the claims before one looks past them, and then between two such claims. */
const LOOK_PAST_EVERY_MS = 200;
/** Looking past keys reads their backlog. Resting this many times as long keeps that to a quarter of the time. */
const REST_FACTOR = 3;
const MOST_NOISY_KEYS = 100;
/** Up to this many rows, round trips are most of what a claim costs. */
const SMALL_CLAIM = 100;

/**
 * One listener's claims. They go by urgency, so a key with a long backlog can fill one after another, though it can use
 * only one slot. Such a key is noisy. While noisy keys leave slots idle, a claim now and then spends half its size on
 * the rows of other keys, however far back those are. The other half goes on parking the backlog, which ends the need.
 */
export class OrderedClaims implements ClaimSource {
  private readonly noisyKeys = new Set<string>();
  /** Whether the last claim was full, and yet had too few keys for the listener's slots. */
  private crowded = false;
  private full = false;
  private lookPastAt = 0;
  /** Whether the last rows that it claimed had keys, so that the next are likely to. */
  private keyed = false;
  /** What the last claim has brought of its keys' lines. */
  private brought: { readonly token: string; readonly fronts: Position[] | undefined } | undefined;

  constructor(
    private readonly store: Pick<Store, 'queue' | 'lines'>,
    private readonly listener: string,
    private readonly concurrency: number,
  ) {}

  async claim(request: SourceRequest): Promise<Claimed> {
    const due = this.noisyKeys.size > 0 && performance.now() >= this.lookPastAt;
    const others = due ? await this.claimPastNoisyKeys(request) : [];
    const small = !this.full || request.limit <= SMALL_CLAIM ? { fronts: this.keyed } : undefined;
    const claimed = await (others.length > 0 ? this.fillUp(others, request) : this.claimNext({ ...request, small }));
    if (claimed.rows.length > 0) this.keyed = claimed.rows.some(({ key }) => key !== null);
    this.brought = { token: request.token, fronts: claimed.fronts };
    this.full = claimed.more;
    if (!claimed.more) this.calm();
    return claimed;
  }

  async admit(token: string, rows: ClaimedRow[]): Promise<Admission> {
    const fronts = this.brought?.token === token ? this.brought.fronts : undefined;
    const admission = await admit(this.store.lines, this.listener, token, { rows, fronts });
    if (this.full && admission.lanes.length < this.concurrency) this.noteNoisyKeys(admission);
    else this.calm();
    return admission;
  }

  private claimNext(request: Omit<ClaimRequest, 'listener'>): Promise<Claimed> {
    return this.store.queue.claim({ ...request, listener: this.listener });
  }

  private async claimPastNoisyKeys({ token, limit, bytes }: SourceRequest): Promise<ClaimedRow[]> {
    const startedAt = performance.now();
    const { rows, more } = await this.store.queue.claim({
      listener: this.listener,
      token,
      limit: Math.ceil(limit / 2),
      bytes: Math.ceil(bytes / 2),
      exceptKeys: [...this.noisyKeys],
    });
    // A full claim may have met another noisy key, so the next one follows soon and passes over that too. Otherwise the
    // list starts afresh, so that a key that has gone quiet is not passed over for long.
    const now = performance.now();
    this.lookPastAt = now + Math.max(more ? 0 : LOOK_PAST_EVERY_MS, REST_FACTOR * (now - startedAt));
    if (!more) this.noisyKeys.clear();
    return rows;
  }

  private async fillUp(held: ClaimedRow[], request: SourceRequest): Promise<Claimed> {
    const limit = request.limit - held.length;
    const bytes = held.reduce((left, row) => left - sizeOf(row), request.bytes);
    if (limit <= 0 || bytes <= 0) return { rows: held, more: true };
    try {
      const { rows, more } = await this.claimNext({ token: request.token, limit, bytes });
      return { rows: [...held, ...rows].sort(byUrgency), more };
    } catch {
      // To throw would abandon the rows that are held, and cost each an attempt. A lasting failure ends the next claim.
      return { rows: held, more: true };
    }
  }

  private noteNoisyKeys({ lanes, blocked }: Admission): void {
    if (!this.crowded) this.lookPastAt = Math.max(this.lookPastAt, performance.now() + LOOK_PAST_EVERY_MS);
    this.crowded = true;
    const waiting = [...lanes.flatMap((lane) => lane[1] ?? []), ...blocked];
    for (const { key } of waiting) if (key !== null && this.noisyKeys.size < MOST_NOISY_KEYS) this.noisyKeys.add(key);
  }

  private calm(): void {
    this.crowded = false;
    this.noisyKeys.clear();
  }
}
