import { ignore, startTimer, within } from '@oncommit/resilience/internal';
import type { Permit } from '../../limits/holdings.js';
import type { PermittedAdmission } from '../../limits/limited-claims.js';
import type { Listener } from '../../listeners/listener.js';
import type { ClaimSource } from '../../ordering/admission.js';
import { sizeOf, Suspicion, type ClaimedRow } from '../../store/rows.js';
import { Job, type Claim, type Lane } from './job.js';
import type { MemoryBudget } from './memory-budget.js';

/** A claimed job that has not started after this long is handed back. */
const STALE_MS = 400;
/** How long jobs wait for the next claim to be planned. */
const PLANNING_MS = 25;

export interface ClaimerParts {
  readonly source: ClaimSource;
  readonly budget: MemoryBudget;
  readonly lease: { openClaim(): string; closeClaim(token: string): void };
  readonly settlement: {
    park(job: Job): void;
    handBack(job: Job): void;
    postpone(job: Job, delay: number): void;
    discard(job: Job): void;
  };
  /** The claim's jobs have waited too long. */
  onStale(token: string): void;
  /** Memory was freed after `hasRoom` had said no. */
  readonly onRoom: () => void;
}

export interface Batch {
  readonly token: string;
  readonly rows: readonly ClaimedRow[];
  /** The rows whose turn in their key has come. */
  readonly lanes: readonly Lane[];
  readonly parked: number;
  /** The store may have more. */
  readonly more: boolean;
}

/** A claim whose rows are on their way, or not yet made into jobs. Jobs do not refer to it, so it keeps no row alive. */
interface Request {
  readonly claim: OpenClaim;
  readonly answer: Promise<{ rows: ClaimedRow[]; more: boolean }>;
  unwanted?: boolean;
}

class OpenClaim implements Claim {
  stale: NodeJS.Timeout | undefined;
  private unsettled = 0;

  constructor(
    readonly token: string,
    private readonly hold: (bytes: number) => void,
    private readonly onClosed: () => void,
  ) {}

  received(rows: number, bytes: number): void {
    this.unsettled = rows;
    this.hold(bytes);
    if (rows === 0) this.close();
  }

  settled(row: ClaimedRow): void {
    this.hold(-sizeOf(row));
    if (--this.unsettled === 0) this.close();
  }

  close(): void {
    clearTimeout(this.stale);
    this.onClosed();
  }
}

/** A row with a `place` would have to wait for the spare claim's running rows, and a suspect runs without a spare. */
function isOrdinary({ place, suspicion }: ClaimedRow): boolean {
  return place === 0 && suspicion === Suspicion.NONE;
}

/** Takes one listener's rows from the store, and makes lanes of those whose turn has come. */
export class Claimer {
  private spare: Request | undefined;
  /** The bytes of its unsettled rows, and those set aside for claims on their way. */
  private held = 0;
  private meanSize = 1;

  constructor(
    private readonly listener: Listener,
    private readonly parts: ClaimerParts,
  ) {}

  get hasSpare(): boolean {
    return this.spare !== undefined;
  }

  /** Whether `claim` may be called. */
  get hasRoom(): boolean {
    return this.hasSpare || this.allowance > 0;
  }

  /** With a `spareSize`, the spare claim may be opened at once, so that the store works on it while keys are looked up. */
  async claim(size: number, spareSize?: number): Promise<Batch> {
    const { claim, answer } = this.spare ?? this.request(size);
    this.spare = undefined;
    const { token } = claim;
    const { rows, more } = await answer;
    try {
      if (spareSize && more && rows.every(isOrdinary)) await this.openSpare(spareSize);
      const admission: PermittedAdmission = await this.parts.source.admit(token, rows);
      const lanes = admission.lanes.map((lane, index) => this.laneOf(lane, claim, admission.permits?.[index]));
      const parked = this.setAside(admission, claim);
      if (lanes.length > 0) this.watch(claim);
      return { token, rows, lanes, parked, more };
    } catch (error) {
      this.handBack(rows, claim);
      throw error;
    }
  }

  /**
   * Starts on the next claim while the last one runs. Its keys are looked up only when it is needed. Quick jobs leave the
   * event loop few turns, so they should start only once this has resolved, and the database has its long statement.
   */
  async openSpare(size: number): Promise<void> {
    if (this.spare || this.allowance === 0) return;
    this.spare = this.request(size);
    this.spare.answer.catch(ignore);
    this.watch(this.spare.claim);
    const { planned } = this.parts.source;
    if (planned) await within(PLANNING_MS, planned, ignore);
  }

  /** Marks the spare claim for `dropUnwanted`: whichever it is, or only that of this token. */
  cancelSpare(token?: string): void {
    if (this.spare && (!token || token === this.spare.claim.token)) this.spare.unwanted = true;
  }

  async dropUnwanted(): Promise<void> {
    const { spare } = this;
    if (!spare?.unwanted) return;
    this.spare = undefined;
    this.handBack((await spare.answer).rows, spare.claim);
  }

  /** Settles the rows that are not to run now. Returns how many of them are out of the next claim's way. */
  private setAside({ blocked, postponed, merged = [], refused = [] }: PermittedAdmission, claim: Claim): number {
    const { settlement } = this.parts;
    for (const job of this.laneOf(blocked, claim).waiting) settlement.park(job);
    for (const job of this.laneOf(merged, claim).waiting) settlement.discard(job);
    for (const [row, delay] of postponed ?? []) settlement.postpone(this.laneOf([row], claim).waiting[0] as Job, delay);
    this.handBack(refused, claim);
    return blocked.length + merged.length + (postponed?.size ?? 0);
  }

  private get allowance(): number {
    return this.parts.budget.allowance(this.held, this.parts.onRoom);
  }

  private request(size: number): Request {
    const { lease } = this.parts;
    const token = lease.openClaim();
    const claim = new OpenClaim(
      token,
      (bytes) => this.hold(bytes),
      () => lease.closeClaim(token),
    );
    return { claim, answer: this.take(claim, size) };
  }

  private async take(claim: OpenClaim, size: number): Request['answer'] {
    const bytes = this.allowance;
    // The store keeps to the bytes by itself, but does less for a claim that asks for about as many rows as fit.
    const limit = Math.max(1, Math.min(size, Math.floor(bytes / this.meanSize)));
    this.hold(bytes);
    try {
      const answer = await this.parts.source.claim({ token: claim.token, limit, bytes });
      const { rows } = answer;
      const taken = rows.reduce((sum, row) => sum + sizeOf(row), 0);
      if (rows.length > 0) this.meanSize = Math.max(1, taken / rows.length);
      claim.received(rows.length, taken);
      return answer;
    } catch (error) {
      // If only the answer was lost, the rows are now an abandoned claim, which upkeep recovers.
      claim.close();
      throw error;
    } finally {
      this.hold(-bytes);
    }
  }

  private hold(bytes: number): void {
    this.held += bytes;
    this.parts.budget.add(bytes);
  }

  private watch(claim: OpenClaim): void {
    clearTimeout(claim.stale);
    claim.stale = startTimer(STALE_MS, () => this.parts.onStale(claim.token)).unref();
  }

  private handBack(rows: readonly ClaimedRow[], claim: Claim): void {
    for (const job of this.laneOf(rows, claim).waiting) this.parts.settlement.handBack(job);
  }

  private laneOf(rows: readonly ClaimedRow[], claim: Claim, permits?: readonly Permit[]): Lane {
    const lane: Lane = { key: rows[0]?.key ?? null, waiting: [], unacknowledged: [] };
    lane.waiting = rows.map((row, index) => new Job(row, claim, lane, this.listener, permits?.[index])).reverse();
    return lane;
  }
}
