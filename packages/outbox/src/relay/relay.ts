import { ignore, within } from '@oncommit/resilience/internal';
import type { Engine } from '../engine/engine.js';
import { LeaseLostError } from '../errors.js';
import { Repeater } from '../repeater.js';
import { ConnectionShare } from './connection-share.js';
import { Lease } from './lease.js';
import { SideLine } from './side-line.js';
import { Trials } from './trials.js';
import { Turns } from './turns.js';
import { Upkeep } from './upkeep.js';
import { Worker } from './worker.js';

/** How long each last step of stopping waits for a database that may be away. */
const LAST_STEP_MS = 3000;

/** Delivers to this instance's listeners, from its start to its stop. It has a worker for each. */
export class Relay {
  readonly share: ConnectionShare;
  readonly side: SideLine;
  readonly lease: Lease;
  readonly trials: Trials;
  /** `steps` counts everything that may have made more work claimable. */
  readonly progress = { completed: 0, failed: 0, steps: 0 };
  stopping = false;
  private readonly workers = new Map<string, Worker>();
  private readonly upkeep: Upkeep;
  /** A drain must not take a background round that is under way for one that found nothing. */
  private readonly rounds = { look: new Turns(), rescue: new Turns() };
  private readonly poller: Repeater;
  private readonly heartbeat: Repeater;
  private readonly rescuer: Repeater;
  private readonly cleaner: Repeater;

  constructor(private readonly engine: Engine) {
    const { pollInterval, lease } = engine.settings;
    const every = lease / 3;
    this.share = new ConnectionShare(engine);
    this.side = new SideLine(engine);
    this.lease = new Lease(engine, this.side, () => this.loseLease());
    this.trials = new Trials(lease);
    this.upkeep = new Upkeep(engine, this);
    this.poller = new Repeater(engine, 'look for work', () => this.poll(), { every: pollInterval, keepsAlive: true });
    const afterFailure = Math.min(every, 1000);
    this.heartbeat = new Repeater(engine, 'renew its lease', () => this.renew(), { every, afterFailure });
    this.rescuer = new Repeater(engine, 'take back abandoned deliveries', () => this.rescue(), { every });
    this.cleaner = new Repeater(engine, 'delete old rows', () => this.upkeep.clean(), { every });
  }

  async start(): Promise<void> {
    await this.lease.acquire();
    await this.side.open();
    this.heartbeat.runIn(this.engine.settings.lease / 3);
    for (const repeater of [this.poller, this.rescuer, this.cleaner]) repeater.runIn(0);
    this.hire();
  }

  /** Gives each listener a worker, and lets others know that this instance runs it. */
  async attend(): Promise<void> {
    this.hire();
    await this.lease.announce();
    this.lookIn(0);
  }

  wake(listener: string): void {
    this.workers.get(listener)?.wake();
  }

  lookIn(delay: number): void {
    this.poller.runIn(delay);
  }

  /** Hands back what was claimed for a listener and has not started. */
  yieldUp(listener: string): void {
    this.workers.get(listener)?.handBack();
  }

  /** Resolves once a whole pass over the store has found nothing to do, or `wanted` says to give up. */
  async drain(wanted: () => boolean): Promise<void> {
    const { progress } = this;
    for (let steps = -1; steps !== progress.steps && wanted() && !this.stopping;) {
      steps = progress.steps;
      await this.rescue();
      await this.poll();
      if (!this.stopping) await Promise.all([...this.workers.values()].map((worker) => worker.idle()));
    }
  }

  /** Claims no more, gives running listeners `grace` to finish, and hands back the rest. */
  async stop(grace: number): Promise<void> {
    this.stopping = true;
    const workers = [...this.workers.values()];
    const finish = (limit: number, steps: Promise<unknown>[]): Promise<unknown> =>
      within<unknown>(limit, Promise.allSettled(steps), ignore);
    const idle = (): Promise<void>[] => workers.map((worker) => worker.idle());
    const background = [this.poller, this.rescuer, this.cleaner].map((repeater) => repeater.stop());

    for (const worker of workers) worker.halt();
    if (grace > 0) await finish(grace, idle());
    const reason = new LeaseLostError(
      'The relay stopped before the listener had finished, and handed its delivery back.',
    );
    for (const worker of workers) worker.withdraw(reason);
    await finish(LAST_STEP_MS, idle());
    await finish(LAST_STEP_MS, [...background, this.heartbeat.stop(), ...workers.map((worker) => worker.stop())]);
    await finish(LAST_STEP_MS, [this.lease.release(), this.side.close()]);
  }

  private hire(): void {
    const { local } = this.engine.directory;
    for (const [id, worker] of this.workers) if (local.get(id) !== worker.listener) worker.halt();
    for (const [id, listener] of this.stopping ? [] : local) {
      const former = this.workers.get(id);
      if (former?.listener === listener) continue;
      // A retired listener's worker may still be finishing. No id holds a NUL.
      if (former) this.workers.set(`${id}\0${this.workers.size}`, former);
      this.workers.set(id, new Worker(this.engine, this, listener));
    }
  }

  private poll(): Promise<void> {
    return this.rounds.look.take(async () => {
      await this.engine.directory.refresh();
      const next = await this.upkeep.look();
      if (next === 0) this.progress.steps++;
      this.lookIn(next);
    });
  }

  private rescue(): Promise<void> {
    return this.rounds.rescue.take(async () => {
      // After a freeze this relay's own lease has expired too, and it must find out before it judges others.
      if (this.lease.held) await this.upkeep.recover();
      await this.upkeep.sweep();
    });
  }

  private async renew(): Promise<void> {
    await this.lease.renew();
    for (const worker of this.workers.values()) worker.resume();
  }

  private loseLease(): void {
    const reason = new LeaseLostError(
      'This instance was silent past its lease, so others have taken over its deliveries. If that is frequent, raise ' +
        'relay.lease or stop blocking the event loop.',
    );
    this.engine.logger.warn(reason.message);
    for (const worker of this.workers.values()) worker.withdraw(reason);
  }
}
