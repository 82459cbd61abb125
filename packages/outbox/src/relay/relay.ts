import type { Database } from '@oncommit/core/internal';
import { ignore, within } from '@oncommit/resilience/internal';
import { LeaseLostError } from '../errors.js';
import type { Directory } from '../listeners/directory.js';
import type { Settings } from '../options.js';
import type { Sweep } from '../ordering/sweep.js';
import type { Announcer } from '../publishing/announcer.js';
import { DeadLetters } from '../publishing/dead-letters.js';
import { Repeater, type TaskHost } from '../repeater.js';
import { SerialQueue } from '../serial-queue.js';
import type { Store } from '../store/store.js';
import { MemoryBudget } from './claim/memory-budget.js';
import type { Drains } from './drains.js';
import { ConnectionShare, type Ticket } from './run/connection-share.js';
import type { RunHooks } from './run/runner.js';
import { SuspectTurn } from './run/suspect-turn.js';
import { Lease } from './upkeep/lease.js';
import { SideChannel } from './upkeep/side-channel.js';
import { StallDetector, type Duty } from './upkeep/stall-detector.js';
import { Upkeep, type Chore } from './upkeep/upkeep.js';
import type { Watchdog } from './upkeep/watchdog.js';
import { Worker, type WorkerParts } from './worker.js';

/** How long each last step of stopping waits for a database that may be away. */
const LAST_STEP_MS = 3000;

export interface RelayParts {
  readonly host: TaskHost;
  readonly settings: Settings;
  readonly database: Database;
  readonly store: Store;
  /** The store is in this process, so the relay needs no connection of its own. */
  readonly inMemory: boolean;
  readonly directory: Directory;
  readonly announcer: Announcer;
  readonly watchdog: Watchdog;
  readonly hooks: RunHooks;
  readonly drains: Pick<Drains, 'count' | 'isEmpty'>;
  readonly chores: ReadonlySet<Chore>;
  readonly pollObservers: ReadonlySet<() => void>;
  /** It keeps its place from one relay to the next. */
  readonly sweep: Sweep;
}

/** Delivers to this instance's listeners, from its start to its stop. It has a worker for each. */
export class Relay {
  readonly side: SideChannel;
  private readonly progress = { steps: 0 };
  private stopping = false;
  private readonly lease: Lease;
  private readonly stalls: StallDetector;
  private readonly polling: Duty;
  private readonly upkeep: Upkeep;
  private readonly workers = new Map<string, Worker>();
  private readonly workerParts: WorkerParts;
  /** A drain must not take a background round that is under way for one that found nothing. */
  private readonly rounds = { poll: new SerialQueue(), recover: new SerialQueue() };
  private readonly poller: Repeater;
  private readonly heartbeat: Repeater;
  private readonly recoverer: Repeater;
  private readonly cleaner: Repeater;

  constructor(private readonly parts: RelayParts) {
    const { host, settings, database, store, directory, announcer, watchdog, hooks, chores, sweep } = parts;
    const { deadline, pollInterval } = settings;
    const every = settings.lease / 3;
    const side = (this.side = new SideChannel({
      host,
      adapter: parts.inMemory ? undefined : database.adapter,
      announcer,
      deadline,
      retryAfter: settings.retryPause,
      onListening: () => this.lookIn(0),
    }));
    const lease = (this.lease = new Lease(settings.lease, {
      registry: store.registry,
      side,
      attendance: () => directory.attendance,
      onLost: () => this.loseLease(),
    }));
    const stalls = (this.stalls = new StallDetector({
      host,
      deadline,
      watchdog,
      onStalled: (purpose) => this.surrenderLease(purpose),
      onRecovered: () => this.reinstateLease(),
    }));
    this.polling = stalls.duty('look for work', { holdsLease: true });
    this.upkeep = new Upkeep({
      store,
      directory,
      lease,
      chores,
      sweep,
      logger: host.logger,
      keepsCompleted: settings.keepCompleted > 0,
      wake: (listener) => this.wake(listener),
      onRecovered: () => announcer.changed(),
      isStopping: () => this.stopping,
    });
    this.workerParts = {
      host,
      settings,
      database,
      store,
      hooks,
      watchdog,
      lease,
      stalls,
      share: new ConnectionShare(settings.connections, database.adapter, directory.local),
      deadLetters: new DeadLetters({ database, queue: store.queue, directory, logger: host.logger }),
      budget: new MemoryBudget(),
      suspectTurn: new SuspectTurn(settings.lease),
      progress: this.progress,
      counts: parts.drains,
      announceReady: (listener) => announcer.ready(listener),
      tellOthers: (listener) => announcer.tellOthers(listener),
      lookIn: (delay) => this.lookIn(delay),
    };

    const afterFailure = Math.min(every, 1000);
    const polling = { every: pollInterval, afterFailure: settings.retryPause, keepsAlive: true };
    this.poller = new Repeater(host, 'look for work', () => this.poll(), polling);
    this.heartbeat = new Repeater(host, 'renew its lease', () => this.renew(), { every, afterFailure });
    this.recoverer = new Repeater(host, 'take back abandoned deliveries', () => this.recover(), { every });
    this.cleaner = new Repeater(host, 'delete old rows', () => this.upkeep.clean(), { every });
  }

  /** What keeps it from delivering, if anything. It completes "The relay cannot ...". */
  get trouble(): string | undefined {
    return this.stalls.failing ?? (this.lease.held ? undefined : 'renew its lease');
  }

  get isStopping(): boolean {
    return this.stopping;
  }

  /** For a listener that runs transactions of its own, which must keep to the listeners' share of the pool too. */
  ticket(listener: string): Ticket {
    return this.workerParts.share.ticket(listener);
  }

  async start(): Promise<void> {
    await this.lease.acquire();
    this.heartbeat.runIn(this.parts.settings.lease / 3);
    await this.side.open();
    this.stalls.start();
    for (const repeater of [this.poller, this.recoverer, this.cleaner]) repeater.runIn(0);
    this.assignWorkers();
  }

  /** Gives each listener a worker, and lets others know that this instance runs it. */
  async attend(): Promise<void> {
    this.assignWorkers();
    await this.lease.announce();
    this.lookIn(0);
  }

  wake(listener: string): void {
    this.workers.get(listener)?.wake();
  }

  /** Whether the listener's worker is free to claim new deliveries at once. If so it does, or tells other instances. */
  offer(listener: string): boolean {
    // A drain's claims may be confined to its tenant.
    return this.parts.drains.isEmpty && (this.workers.get(listener)?.offer() ?? false);
  }

  lookIn(delay: number): void {
    this.poller.runIn(delay);
  }

  /** Hands back what was claimed for a listener and has not started. */
  handBack(listener: string): void {
    this.workers.get(listener)?.handBack();
  }

  /** Resolves once a whole pass over the store has found nothing to do, or `wanted` says to give up. */
  async drain(wanted: () => boolean): Promise<void> {
    const { progress } = this;
    for (let steps = -1; steps !== progress.steps && wanted() && !this.stopping;) {
      steps = progress.steps;
      await this.recover();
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
    const background = [this.poller, this.recoverer, this.cleaner, this.stalls].map((task) => task.stop());

    for (const worker of workers) worker.halt();
    if (grace > 0) await finish(grace, idle());
    this.withdraw(
      new LeaseLostError('The relay stopped before the listener had finished, and handed its delivery back.'),
    );
    await finish(LAST_STEP_MS, idle());
    await finish(LAST_STEP_MS, [...background, this.heartbeat.stop(), ...workers.map((worker) => worker.stop())]);
    await finish(LAST_STEP_MS, [this.lease.release(), this.side.close()]);
  }

  private assignWorkers(): void {
    const { local } = this.parts.directory;
    for (const [id, worker] of this.workers) if (local.get(id) !== worker.listener) worker.halt();
    for (const [id, listener] of this.stopping ? [] : local) {
      const former = this.workers.get(id);
      if (former?.listener === listener) continue;
      // A retired listener's worker may still be finishing. No id holds a NUL.
      if (former) this.workers.set(`${id}\0${this.workers.size}`, former);
      this.workers.set(id, new Worker(listener, this.workerParts));
    }
  }

  private poll(): Promise<void> {
    const look = async (): Promise<void> => {
      for (const observe of this.parts.pollObservers) observe();
      await this.parts.directory.refresh();
      const next = await this.upkeep.look();
      if (next === 0) this.progress.steps++;
      this.lookIn(next);
    };
    return this.rounds.poll.run(() => this.polling.perform(look));
  }

  private recover(): Promise<void> {
    return this.rounds.recover.run(async () => {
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
    this.parts.host.logger.warn(reason.message);
    this.withdraw(reason);
  }

  private surrenderLease(purpose: string): void {
    const reason = new LeaseLostError(
      `The relay could not ${purpose} for ${2 * this.parts.settings.deadline} ms, and has given up its lease so that ` +
        'other instances take over. It goes on once that succeeds. Look at the pool, and at the errors before this one.',
    );
    this.parts.host.logger.error(reason.message);
    this.lease.surrender();
    this.withdraw(reason);
    this.heartbeat.runIn(0);
  }

  private reinstateLease(): void {
    this.lease.reinstate();
    this.heartbeat.runIn(0);
  }

  private withdraw(reason: Error): void {
    for (const worker of this.workers.values()) worker.withdraw(reason);
  }
}
