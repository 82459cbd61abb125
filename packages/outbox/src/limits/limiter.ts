import { randomBytes } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { bucketOf } from '../listeners/group.js';
import type { Rule } from '../listeners/limit.js';
import type { Store } from '../store/store.js';
import { Allowance, type Pace } from './allowance.js';
import { Holdings, Permit, type Holding } from './holdings.js';
import { Ledger, type LedgerContent, type LedgerState } from './ledger.js';
import { Usage } from './usage.js';

/** While deliveries are running, changes to their permits are gathered for this long. */
const GATHER_MS = 20;
/** The part of a rate's span, and the most time, that an attempt is given to reach its provider. */
const GRACE_SHARE = 0.1;
const LONGEST_GRACE_MS = 1000;
/** How often a write of the ledger may lose to other instances before it is left for the next round. */
const TRIES = 8;

export interface LimiterParts {
  readonly store: Pick<Store, 'permits' | 'registry'>;
  readonly listener: string;
  readonly rules: readonly Rule[];
  pace(): Pace;
  /** `save` has something to do, `delay` from now. */
  saveIn(delay: number): void;
  /** There is room again where a claim had found none. */
  onRoom(): void;
}

/** What a claim's deliveries ask of one bucket. */
interface Demand {
  readonly bucket: string;
  readonly rule: Rule;
  readonly free: number;
  count: number;
  holding?: Holding;
}

/** Gets one worker its permits from the ledger, and gives them back. `grant` and `save` must not overlap. */
export class Limiter {
  private readonly ledger: Ledger;
  private readonly holdings: Holdings;
  private readonly suffix = randomBytes(4).toString('base64url');
  private holder = '';
  private known: LedgerState | undefined;
  /** What the last claim was planned with. Dropped when this worker's own starts are stored, which it would miss. */
  private usage: Usage | undefined;
  private saves = 0;
  private saveAt = Infinity;
  private isGathering = false;
  private starved = false;
  private notes: Partial<Pick<LedgerContent, 'turn' | 'holding'>> = {};

  constructor(private readonly parts: LimiterParts) {
    this.ledger = new Ledger(parts.store, parts.listener);
    const graces = parts.rules.map(({ per }) => (per > 0 ? GRACE_SHARE * per : Infinity));
    this.holdings = new Holdings(Math.min(LONGEST_GRACE_MS, ...graces), {
      changed: (delay) => this.saveWithin(delay),
      freed: () => {
        if (this.starved) parts.onRoom();
        this.starved = false;
      },
    });
  }

  /** Milliseconds until `save` is due. Infinity if it has nothing to do. */
  get saveIn(): number {
    return this.saveAt - performance.now();
  }

  /** Reads the ledger for a claim under this lease. It resolves to what makes allowances for some of the rules. */
  async survey(lease: string): Promise<{ turn: string; under(rules: readonly Rule[]): Allowance }> {
    const { saves, parts } = this;
    this.holder = `${lease}/${this.suffix}`;
    const usage = await this.readUsage();
    this.usage = saves === this.saves ? usage : undefined;
    const onFull = (): void => void (this.starved = true);
    return {
      turn: usage.ledger.turn,
      under: (rules) => new Allowance(rules, usage, this.holdings, parts.pace(), onFull),
    };
  }

  /** What a claim has found goes into the ledger with its next write. */
  note(notes: Pick<LedgerContent, 'turn' | 'holding'>): void {
    this.notes = notes;
    if (notes.holding !== this.known?.holding) this.saveWithin(0);
  }

  /** A permit for each delivery of each lane, given by its group, up to the lane's first that the limits refuse. */
  async grant(lanes: readonly (readonly string[])[]): Promise<Permit[][]> {
    const { slots } = this.parts.pace();
    const groups = new Set<string>();
    for (const lane of lanes) for (const group of lane) groups.add(group);
    let { usage } = this;
    this.usage = undefined;
    for (let tries = 0; tries < TRIES; tries++, usage = undefined) {
      if (tries > 1) await pause(Math.random() * 4 * tries);
      usage ??= await this.readUsage();
      await usage.load(groups);
      const { demands, granted } = this.ration(lanes, usage);
      if (demands.length === 0) break;

      const counts = this.holdings.counts();
      for (const { bucket, rule, free, count } of demands) {
        const { permits = 0, deliveries = 0 } = this.holdings.get(bucket) ?? {};
        counts[bucket] = rule.per > 0 ? permits + count : Math.min(free, slots, deliveries + count);
      }
      if (!(await this.write(usage.ledger, counts))) continue;
      for (const demand of demands) {
        demand.holding = this.holdings.add(demand.bucket, demand.rule, demand.count, counts[demand.bucket] as number);
      }
      const permitFor = (asked: Demand[]): Permit =>
        new Permit(
          asked.map(({ holding }) => holding as Holding),
          this.holdings,
        );
      return granted.map((lane) => lane.map(permitFor));
    }
    // A delivery that no rule applies to needs no write.
    const isFree = (group: string): boolean => this.parts.rules.every((rule) => bucketOf(rule, group) === undefined);
    return lanes.map((lane) => (lane.every(isFree) ? lane.map(() => new Permit([], this.holdings)) : []));
  }

  /** Stores the starts that are due, and gives back the permits that are no longer needed. */
  async save(): Promise<void> {
    this.saveAt = Infinity;
    this.isGathering = false;
    try {
      await this.holdings.storeStarts(async (counts) => {
        await this.ledger.addStarts(counts);
        this.saves++;
        this.usage = undefined;
      });
      for (let tries = 0, state = this.known; tries < TRIES; tries++, state = undefined) {
        if (await this.write(state ?? (await this.ledger.read(this.holder)), this.holdings.counts())) return;
      }
      this.saveWithin(GATHER_MS);
    } catch (error) {
      this.saveWithin(0);
      throw error;
    }
  }

  private saveWithin(delay: number): void {
    // This runs at the end of every delivery, and reading the clock would show in the rate of a quick listener.
    if (delay === 0 && this.isGathering) return;
    this.isGathering ||= delay === 0;
    this.saveAt = Math.min(this.saveAt, performance.now() + Math.max(delay, GATHER_MS));
    this.parts.saveIn(this.saveIn);
  }

  private async readUsage(): Promise<Usage> {
    const { store, listener, rules } = this.parts;
    this.known = await this.ledger.read(this.holder);
    return new Usage(this.known, this.holder, { listener, rules, permits: store.permits, holdings: this.holdings });
  }

  private ration(lanes: readonly (readonly string[])[], usage: Usage): { demands: Demand[]; granted: Demand[][][] } {
    const byBucket = new Map<string, Demand>();
    const byGroup = new Map<string, Demand[]>();
    const demandsOf = (group: string): Demand[] =>
      this.parts.rules.flatMap((rule) => {
        const bucket = bucketOf(rule, group);
        if (bucket === undefined) return [];
        if (!byBucket.has(bucket)) byBucket.set(bucket, { bucket, rule, free: usage.free(rule, bucket), count: 0 });
        return byBucket.get(bucket) as Demand;
      });
    const granted = lanes.map((lane) => {
      const accepted: Demand[][] = [];
      for (const group of lane) {
        let asked = byGroup.get(group);
        if (!asked) byGroup.set(group, (asked = demandsOf(group)));
        if (asked.some(({ rule, free, count }) => free <= (rule.per > 0 ? count : 0))) break;
        for (const demand of asked) demand.count++;
        accepted.push(asked);
      }
      return accepted;
    });
    return { demands: [...byBucket.values()].filter(({ count }) => count > 0), granted };
  }

  private async write(state: LedgerState, counts: Record<string, number>): Promise<boolean> {
    const { holder, notes } = this;
    const holders = { ...state.holders, [holder]: counts };
    if (Object.keys(counts).length === 0) delete holders[holder];
    const heldAt = notes.holding === true || (notes.holding === false && state.holding) ? state.now : state.heldAt;
    try {
      this.known = await this.ledger.write(state, { ...notes, holders, heldAt });
    } catch (error) {
      // If only the answer was lost, the ledger now has permits that no one will use.
      this.saveWithin(0);
      throw error;
    }
    if (this.known && this.notes === notes) this.notes = {};
    return this.known !== undefined;
  }
}
