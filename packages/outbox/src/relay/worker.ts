import { setImmediate as breathe } from 'node:timers/promises';
import type { Engine } from '../engine/engine.js';
import type { Listener } from '../listeners/listener.js';
import { Repeater } from '../repeater.js';
import { Backlog } from './backlog.js';
import { Claimer } from './claimer.js';
import { Executor } from './executor.js';
import type { Job } from './job.js';
import { Pace } from './pace.js';
import type { Relay } from './relay.js';
import { Settlement } from './settlement.js';

/** How long a key's queued jobs put off the next claim, which might find only more of that key. */
const PATIENCE_MS = 100;
/** Listeners that never wait for I/O still let the event loop turn this often. */
const BREATH_MS = 2;

/** Delivers to one listener: claims its rows, runs as many at once as it allows, and stores the outcomes. */
export class Worker {
  private readonly backlog = new Backlog();
  private readonly pace: Pace;
  private readonly settlement: Settlement;
  private readonly claimer: Claimer;
  private readonly executor: Executor;
  private readonly pump: Repeater;
  /** What each busy slot is running. */
  private readonly slots = new Set<{ jobs: readonly Job[] }>();
  private waiters: { resolve(): void; reject(error: unknown): void }[] = [];
  /** The store may have ready rows. */
  private wanted = false;
  private halted = false;
  /** Its last claim had keys. */
  private keyed = false;
  private claimedAt = 0;

  constructor(
    private readonly engine: Engine,
    private readonly relay: Relay,
    readonly listener: Listener,
  ) {
    this.pace = new Pace(listener.concurrency, engine.store.queue.largestClaim);
    this.settlement = new Settlement(engine.store, listener.id, {
      ready: () => (this.halted ? engine.announcer.ready(listener.id) : this.wake()),
      dueIn: (delay) => relay.lookIn(delay),
      room: () => this.claimSize,
    });
    this.claimer = new Claimer(engine.store, relay.lease, listener, this.settlement, (token) => this.handBack(token));
    this.executor = new Executor(engine, relay, listener, this.settlement);
    const rhythm = { afterFailure: Math.min(engine.settings.pollInterval, 1000), keepsAlive: true };
    this.pump = new Repeater(engine, `deliver to ${listener.label}`, () => this.turn(), rhythm);
  }

  wake(): void {
    this.wanted = true;
    this.pump.runIn(0);
  }

  /** Goes on with what had to wait for the lease. */
  resume(): void {
    this.pump.runIn(0);
  }

  /** Resolves once nothing is claimed or left to claim. Rejects if the store fails first. */
  idle(): Promise<void> {
    this.pump.runIn(0);
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  /** Hands back the jobs that have not started: all, or those of one claim. */
  handBack(token?: string): void {
    this.claimer.unwant(token);
    for (const job of this.backlog.remove(token)) this.settlement.handBack(job);
    this.pump.runIn(0);
  }

  /** Claims no more. */
  halt(): void {
    this.halted = true;
    this.handBack();
  }

  /** Gives up the running jobs too. */
  withdraw(reason: Error): void {
    this.handBack();
    for (const { jobs } of this.slots) for (const job of jobs) job.withdraw(reason);
  }

  stop(): Promise<void> {
    for (const { resolve } of this.waiters.splice(0)) resolve();
    return this.pump.stop();
  }

  private get claimSize(): number {
    return this.pace.size(Math.max(1, this.listener.concurrency - this.slots.size) * this.executor.groupSize);
  }

  private async turn(): Promise<void> {
    try {
      await this.claimer.dropUnwanted();
      // This worker's own finished jobs would block their keys, and more of them finish while one flush is out.
      if (this.keyed) await this.flush().then(() => (this.mayClaim() ? this.flush() : undefined));
      if (this.mayClaim()) await this.claim();
      if (!this.keyed) await this.flush();
    } catch (error) {
      this.wanted = true;
      for (const { reject } of this.waiters.splice(0)) reject(error);
      throw error;
    }
    this.fillSlots();
    const holding = this.slots.size > 0 || this.backlog.startable || this.claimer.hasSpare;
    const idle = !holding && (this.halted || !this.wanted);
    if (!this.settlement.empty || this.mayClaim()) this.pump.runIn(0);
    else if (idle) for (const { resolve } of this.waiters.splice(0)) resolve();
  }

  private async flush(): Promise<void> {
    if (this.settlement.empty) return;
    await this.settlement.flush();
    this.relay.progress.steps++;
  }

  private mayClaim(): boolean {
    if (!this.wanted || this.halted || !this.relay.lease.held) return false;
    if (this.backlog.startable || this.slots.size >= this.listener.concurrency) return false;
    const patience = this.backlog.queuedBehind ? this.claimedAt + PATIENCE_MS - performance.now() : 0;
    if (patience > 0) this.pump.runIn(patience);
    return patience <= 0;
  }

  private async claim(): Promise<void> {
    this.wanted = false;
    const { token, rows, lanes, parked, full } = await this.claimer.claim(this.claimSize);
    this.wanted ||= full;
    this.claimedAt = performance.now();
    this.pace.claimed(rows, parked);
    if (rows.length === 0) return;
    this.relay.progress.steps++;
    this.keyed = rows.some(({ key }) => key !== null);
    this.backlog.add(lanes);
    if (this.halted || !this.relay.lease.issued(token)) return this.handBack();
    if (full && parked === 0 && this.pace.wantsSpare) this.claimer.orderSpare(this.claimSize);
    this.fillSlots();
  }

  private fillSlots(): void {
    while (this.slots.size < this.listener.concurrency && this.mayStart) void this.runSlot();
  }

  private get mayStart(): boolean {
    return this.backlog.startable && this.relay.lease.held;
  }

  private async runSlot(): Promise<void> {
    const slot = { jobs: [] as Job[] };
    this.slots.add(slot);
    let breathedAt = performance.now();
    while (this.mayStart) {
      const startedAt = performance.now();
      slot.jobs = this.backlog.next(this.executor.groupSize);
      await this.executor.execute(slot.jobs);
      for (const { lane } of slot.jobs) if (!this.backlog.finish(lane)) this.settlement.vacate(lane.key);
      const now = performance.now();
      this.pace.ran(slot.jobs.length, now - startedAt);
      this.relay.progress.steps++;
      if (!this.settlement.empty) this.pump.runIn(0);
      if (now - breathedAt > BREATH_MS) breathedAt = await breathe().then(() => performance.now());
    }
    this.slots.delete(slot);
    this.pump.runIn(0);
  }
}
