import { ignore, startTimer } from '@oncommit/resilience/internal';
import type { Listener } from '../listeners/listener.js';
import { byUrgency, type ClaimedRow } from '../store/rows.js';
import type { Store } from '../store/store.js';
import { Job, type Claim, type Lane } from './job.js';
import type { Lease } from './lease.js';
import { admit } from '../ordering/admission.js';
import type { Settlement } from './settlement.js';

/** A claimed job that has not started after this long is handed back. */
const STALE_MS = 400;

/** Rows on their way from the store. */
interface Order extends Claim {
  readonly size: number;
  readonly rows: Promise<ClaimedRow[]>;
  stale?: NodeJS.Timeout;
  unwanted?: boolean;
}

export interface Haul {
  readonly token: string;
  readonly rows: readonly ClaimedRow[];
  readonly lanes: readonly Lane[];
  readonly parked: number;
  /** The store may have more. */
  readonly full: boolean;
}

/** Takes one listener's rows from the store, and makes lanes of those whose turn has come. */
export class Claimer {
  private spare: Order | undefined;

  constructor(
    private readonly store: Store,
    private readonly lease: Lease,
    private readonly listener: Listener,
    private readonly settlement: Settlement,
    private readonly onStale: (token: string) => void,
  ) {}

  get hasSpare(): boolean {
    return this.spare !== undefined;
  }

  async claim(size: number): Promise<Haul> {
    const order = this.spare ?? this.order(size);
    this.spare = undefined;
    const { token } = order;
    const rows = await order.rows;
    try {
      const { lanes, blocked } = await admit(this.store.lines, this.listener.id, token, rows);
      for (const job of this.laneOf(blocked, order).waiting) this.settlement.park(job);
      if (lanes.length > 0) this.watch(order);
      const full = rows.length === order.size;
      return { token, rows, lanes: lanes.map((lane) => this.laneOf(lane, order)), parked: blocked.length, full };
    } catch (error) {
      this.handBack(rows, order);
      throw error;
    }
  }

  /** Starts on the next claim while the last one runs. Whose turn it is, is asked only when it is needed. */
  orderSpare(size: number): void {
    this.spare = this.order(size);
    this.spare.rows.catch(ignore);
    this.watch(this.spare);
  }

  /** Marks the spare claim for `dropUnwanted`: whichever it is, or only that of this token. */
  unwant(token?: string): void {
    if (this.spare && (!token || token === this.spare.token)) this.spare.unwanted = true;
  }

  async dropUnwanted(): Promise<void> {
    const order = this.spare;
    if (!order?.unwanted) return;
    this.spare = undefined;
    this.handBack(await order.rows, order);
  }

  private order(size: number): Order {
    const token = this.lease.openClaim();
    const onClosed = (): void => (clearTimeout(order.stale), this.lease.closeClaim(token));
    const rows = this.store.queue
      .claim({ listener: this.listener.id, token, limit: size, bytes: 2 ** 40 })
      .then(({ rows: taken }) => ((order.open = taken.length), taken.sort(byUrgency)))
      // If only the answer was lost, the rows are now an abandoned claim, which upkeep recovers.
      .finally(() => order.open === 0 && onClosed());
    const order: Order = { token, size, rows, open: 0, onClosed };
    return order;
  }

  private watch(order: Order): void {
    clearTimeout(order.stale);
    order.stale = startTimer(STALE_MS, () => this.onStale(order.token)).unref();
  }

  private handBack(rows: readonly ClaimedRow[], claim: Claim): void {
    for (const job of this.laneOf(rows, claim).waiting) this.settlement.handBack(job);
  }

  private laneOf(rows: readonly ClaimedRow[], claim: Claim): Lane {
    const lane: Lane = { key: rows[0]?.key ?? null, waiting: [], unacknowledged: [] };
    lane.waiting = rows.map((row) => new Job(row, claim, lane, this.listener)).reverse();
    return lane;
  }
}
