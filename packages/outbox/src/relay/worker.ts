import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from '@oncommit/core/internal';
import { Permit } from '../limits/holdings.js';
import type { Limiter } from '../limits/limiter.js';
import type { Listener } from '../listeners/listener.js';
import type { Settings } from '../options.js';
import type { DeadLetters } from '../publishing/dead-letters.js';
import { Repeater, type TaskHost } from '../repeater.js';
import type { Store } from '../store/store.js';
import { Backlog } from './claim/backlog.js';
import { ClaimSize } from './claim/claim-size.js';
import { Claimer } from './claim/claimer.js';
import type { Job } from './claim/job.js';
import { isLarge, type MemoryBudget } from './claim/memory-budget.js';
import { Offers } from './claim/offers.js';
import { sourceFor } from './claim/source.js';
import type { ConnectionShare } from './run/connection-share.js';
import { Executor } from './run/executor.js';
import { ListenerTransactions } from './run/listener-transactions.js';
import { Runner, type RunHooks } from './run/runner.js';
import type { SuspectTurn } from './run/suspect-turn.js';
import { Outcomes, type OutcomeParts } from './settle/outcomes.js';
import { Settlement } from './settle/settlement.js';
import type { Lease } from './upkeep/lease.js';
import type { Duty, StallDetector } from './upkeep/stall-detector.js';
import type { Watchdog } from './upkeep/watchdog.js';

/** How long a key's queued jobs put off the next claim, which might find only more of that key. */
const PATIENCE_MS = 100;
/** Listeners that never wait for I/O still let the event loop turn this often. */
const YIELD_MS = 2;
/** Suspects beyond this many bytes wait in the store, for a while, and leave the memory to fresh work. */
const SUSPECT_BYTES = 4 * 1024 * 1024;
const SUSPECT_PAUSE_MS = 1000;
/** Other instances hear of this one's new deliveries if it has not claimed them within this share of the poll interval. */
const OFFER_SHARE = 1 / 20;

/** What all workers of a relay share. */
export interface WorkerParts {
  readonly host: TaskHost;
  readonly settings: Pick<Settings, 'context' | 'retryPause' | 'lease' | 'pollInterval'>;
  readonly database: Database;
  readonly store: Store;
  readonly hooks: RunHooks;
  readonly watchdog: Watchdog;
  readonly lease: Lease;
  readonly stalls: StallDetector;
  readonly share: ConnectionShare;
  readonly deadLetters: DeadLetters;
  readonly budget: MemoryBudget;
  readonly suspectTurn: SuspectTurn;
  /** `steps` counts everything that may have made more work claimable. */
  readonly progress: { steps: number };
  readonly counts: OutcomeParts['counts'];
  /** Tells every instance that a listener has ready rows. */
  announceReady(listener: string): void;
  tellOthers(listener: string): void;
  lookIn(delay: number): void;
}

/** What one slot runs next, and what it holds for that. */
interface Work {
  readonly jobs: readonly Job[];
  readonly freeMemory?: (() => void) | undefined;
  readonly endTurn?: () => void;
}

/** Delivers to one listener: claims its rows, runs as many at once as it allows, and stores the outcomes. */
export class Worker {
  private readonly backlog = new Backlog();
  private readonly claimSize: ClaimSize;
  private readonly claimer: Claimer;
  private readonly offers: Offers;
  /** Undefined if the listener has no rate or concurrency. */
  private readonly limiter: Limiter | undefined;
  private readonly runner: Runner;
  private readonly executor: Executor;
  private readonly settlement: Settlement;
  private readonly claiming: Duty;
  private readonly storing: Duty;
  private readonly loop: Repeater;
  /** What each busy slot is running. */
  private readonly slots = new Set<{ jobs: readonly Job[] }>();
  private waiters: { resolve(): void; reject(error: unknown): void }[] = [];
  /** The store may have ready rows. */
  private wanted = false;
  /** When a limit that stopped the last claim may have room. */
  private wantedAt = Infinity;
  private halted = false;
  /** Its last claim had keys. */
  private keyed = false;
  private claimedAt = 0;

  constructor(
    readonly listener: Listener,
    private readonly parts: WorkerParts,
  ) {
    const { host, settings, database, store, hooks, watchdog, lease, stalls, share, budget, counts } = parts;
    const { logger } = host;
    const { queue } = store;
    const settlement = (this.settlement = new Settlement(store, parts.deadLetters, listener.id, {
      ready: () => (this.halted ? parts.announceReady(listener.id) : this.wake()),
      dueIn: (delay) => parts.lookIn(delay),
      room: () => this.nextClaimSize,
    }));
    this.claimSize = new ClaimSize(listener.concurrency, queue.largestClaim);
    const onStale = (token: string): void => this.handBack(token);
    const { source, limiter } = sourceFor(listener, {
      store,
      pace: () => ({
        slots: listener.concurrency,
        depth: Math.max(this.runner.groupSize, this.claimSize.depth),
        blocked: this.claimSize.forBlocked,
      }),
      saveIn: (delay) => this.loop.runIn(delay),
      claimIn: (delay) => (this.wantedAt = performance.now() + delay),
      onRoom: () => this.wake(),
    });
    this.limiter = limiter;
    this.claimer = new Claimer(listener, { source, budget, lease, settlement, onStale, onRoom: this.resume });
    this.offers = new Offers(settings.pollInterval * OFFER_SHARE, () => parts.tellOthers(listener.id));

    const transactions = new ListenerTransactions(listener, { database, queue, share, logger });
    this.runner = new Runner(listener, { database, transactions, watchdog, context: settings.context, hooks, logger });
    const outcomes = new Outcomes(listener, { settlement, counts, logger, settings });
    this.executor = new Executor(listener, { runner: this.runner, outcomes, settlement, queue });

    this.claiming = stalls.duty(`claim deliveries for ${listener.label}`, { holdsLease: false });
    this.storing = stalls.duty(`store the outcomes of ${listener.label}`, { holdsLease: true });
    const rhythm = { afterFailure: settings.retryPause, keepsAlive: true };
    this.loop = new Repeater(host, `deliver to ${listener.label}`, () => this.round(), rhythm);
  }

  wake(): void {
    this.wanted = true;
    this.loop.runIn(0);
  }

  /** Takes on new deliveries if it is free to claim them now. Under a limit, another instance may hold the permits. */
  offer(): boolean {
    this.wake();
    if (this.listener.limits || this.claimer.hasSpare || !this.mayClaim()) return false;
    this.offers.add();
    return true;
  }

  /** Goes on with what had to wait for the lease, or for memory. */
  readonly resume = (): void => this.loop.runIn(0);

  /** Resolves once nothing is claimed or left to claim. Rejects if the store fails first. */
  idle(): Promise<void> {
    this.loop.runIn(0);
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  /** Hands back the jobs that have not started: all, or those of one claim. */
  handBack(token?: string): void {
    this.claimer.cancelSpare(token);
    const jobs = token === undefined ? this.backlog.removeAll() : this.backlog.removeClaim(token);
    for (const job of jobs) this.settlement.handBack(job);
    this.loop.runIn(0);
  }

  /** Claims no more. */
  halt(): void {
    this.halted = true;
    this.claiming.clear();
    this.offers.passOn();
    this.handBack();
  }

  /** Gives up the running jobs too. */
  withdraw(reason: Error): void {
    this.handBack();
    for (const { jobs } of this.slots) for (const job of jobs) job.withdraw(reason);
  }

  stop(): Promise<void> {
    for (const { resolve } of this.waiters.splice(0)) resolve();
    return this.loop.stop();
  }

  private get nextClaimSize(): number {
    return this.claimSize.next(Math.max(1, this.listener.concurrency - this.slots.size) * this.runner.groupSize);
  }

  /** A limit or a debounce decides on each claim before the next is made. Blocked rows show that keys are contended. */
  private get wantsEarlySpare(): boolean {
    const { listener, claimSize } = this;
    return this.keyed && claimSize.wantsSpare && claimSize.forBlocked === 0 && !listener.limits && !listener.debounce;
  }

  private async round(): Promise<void> {
    try {
      await this.claimer.dropUnwanted();
      if (this.wantedAt < Infinity && this.wantedAt <= performance.now())
        [this.wanted, this.wantedAt] = [true, Infinity];
      if (this.keyed) {
        // This worker's own finished jobs would block their keys, and more of them finish while one flush is out.
        await this.flush();
        if (this.mayClaim()) await this.flush();
      }
      if (this.mayClaim()) await this.claim();
      if (!this.keyed) await this.flush();
      if (this.limiter) await this.savePermits(this.limiter);
    } catch (error) {
      this.wanted = true;
      for (const { reject } of this.waiters.splice(0)) reject(error);
      // A claim that fails every time must not keep finished work from being stored.
      if (this.claiming.pending && !this.storing.pending) await this.flush();
      throw error;
    }
    this.fillSlots();
    const holding = this.slots.size > 0 || this.backlog.next || this.backlog.nextSuspect || this.claimer.hasSpare;
    const saveIn = this.limiter?.saveIn ?? Infinity;
    const idle = !holding && saveIn === Infinity && (this.halted || !this.wanted);
    if (this.limiter)
      this.loop.runIn(
        Math.min(this.slots.size > 0 || saveIn === Infinity ? saveIn : 0, this.wantedAt - performance.now()),
      );
    if (this.mustFlush() || this.mayClaim()) this.loop.runIn(0);
    else if (idle) for (const { resolve } of this.waiters.splice(0)) resolve();
  }

  /** What waking a key frees would not be claimed before the next claim is due. So keys gather until then, for one query. */
  private mustFlush(): boolean {
    return this.settlement.hasOutcomes || (!this.settlement.empty && this.isClaimDue());
  }

  private async flush(): Promise<void> {
    if (!this.mustFlush()) return this.storing.clear();
    await this.storing.perform(() => this.settlement.flush(this.isClaimDue()));
    this.parts.progress.steps++;
  }

  /** With nothing running, no more changes will come to be gathered. */
  private async savePermits(limiter: Limiter): Promise<void> {
    if (limiter.saveIn > 0 && (this.slots.size > 0 || limiter.saveIn === Infinity)) return;
    await this.storing.perform(() => limiter.save());
    if (this.halted) this.parts.announceReady(this.listener.id);
  }

  private mayClaim(): boolean {
    if (!this.wanted || this.halted || !this.parts.lease.held) return false;
    return this.slots.size < this.listener.concurrency && this.isClaimDue() && this.claimer.hasRoom;
  }

  /** Whether the claimed jobs no longer put off the next claim. If only time is lacking, a round follows then. */
  private isClaimDue(): boolean {
    if (this.backlog.next) return false;
    const patience = this.backlog.queuedBehind ? this.claimedAt + PATIENCE_MS - performance.now() : 0;
    if (patience > 0) this.loop.runIn(patience);
    return patience <= 0;
  }

  private async claim(): Promise<void> {
    const { lease, progress } = this.parts;
    this.wanted = false;
    const size = this.nextClaimSize;
    const { token, rows, lanes, parked, more } = await this.offers.during(() =>
      this.claiming.perform(() => this.claimer.claim(size, this.wantsEarlySpare ? size : undefined)),
    );
    this.wanted ||= more;
    this.claimedAt = performance.now();
    const suspects = lanes.reduce((count, lane) => count + Number(lane.waiting.at(-1)?.isSuspect), 0);
    this.claimSize.claimed(rows.length, parked + suspects);
    if (rows.length === 0) return;
    progress.steps++;
    this.keyed = rows.some(({ key }) => key !== null);
    this.backlog.add(lanes);
    if (this.halted || !lease.issued(token)) return this.handBack();
    if (suspects > 0) this.postponeExcessSuspects();
    else if (more && parked === 0 && this.claimSize.wantsSpare) await this.claimer.openSpare(this.nextClaimSize);
    this.fillSlots();
  }

  private postponeExcessSuspects(): void {
    for (const [suspect, ...behind] of this.backlog.trimSuspects(SUSPECT_BYTES)) {
      this.settlement.postpone(suspect as Job, SUSPECT_PAUSE_MS);
      for (const job of behind) this.settlement.park(job);
    }
  }

  private fillSlots(): void {
    while (this.slots.size < this.listener.concurrency) {
      const work = this.takeWork();
      if (!work) return;
      void this.runSlot(work);
    }
  }

  /** Starts a suspect at once, since the listener whose suspect just ended would else take every turn. */
  private readonly onSuspectTurn = (): void => this.parts.host.background(() => this.fillSlots());

  private takeWork(): Work | undefined {
    const { backlog } = this;
    const { lease, budget, suspectTurn } = this.parts;
    const { nextSuspect } = backlog;
    const suspectMayRun = nextSuspect && !nextSuspect.permit?.blocker && suspectTurn.isFree(this.onSuspectTurn);
    const job = suspectMayRun ? nextSuspect : backlog.next;
    if (!job || !lease.held) return undefined;
    const large = isLarge(job);
    const freeMemory = large ? budget.reserveToRun(job, this.resume) : undefined;
    if (large && !freeMemory) return undefined;
    if (job === nextSuspect) return { jobs: [backlog.takeSuspect()], freeMemory, endTurn: suspectTurn.take() };
    return { jobs: backlog.takeGroup(this.runner.groupSize), freeMemory };
  }

  private async runSlot(first: Work): Promise<void> {
    const slot = { jobs: first.jobs };
    this.slots.add(slot);
    let yieldedAt = performance.now();
    for (let work: Work | undefined = first; work; work = this.takeWork()) {
      const { jobs, endTurn, freeMemory } = work;
      const startedAt = performance.now();
      slot.jobs = jobs;
      if (this.mustFlush()) this.loop.runIn(0);
      const leave = this.limiter && Permit.enter(jobs.map(({ permit }) => permit as Permit));
      await (endTurn ? this.executor.executeSuspect(jobs[0] as Job) : this.executor.execute(jobs));
      for (const { lane } of jobs) if (!this.backlog.finish(lane)) this.settlement.vacate(lane.key);
      if (leave) this.backlog.unblock(leave(), this.runner.groupSize);
      freeMemory?.();
      endTurn?.();
      const now = performance.now();
      this.claimSize.ran(jobs.length, now - startedAt);
      this.parts.progress.steps++;
      if (now - yieldedAt > YIELD_MS) {
        await nextTurn();
        yieldedAt = performance.now();
      }
    }
    this.slots.delete(slot);
    this.loop.runIn(0);
  }
}
