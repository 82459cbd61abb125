import { AsyncResource } from 'node:async_hooks';
import { Logger } from '@nestjs/common';
import { inTenant, outsideTransactions, Plan, type Database, type Runtime } from '@oncommit/core/internal';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { ignore } from '@oncommit/resilience/internal';
import { installSchema, type SchemaComponent, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Delivery } from '../delivery.js';
import { OutboxSchemaError, OutboxUsageError } from '../errors.js';
import { Directory } from '../listeners/directory.js';
import { PER_TENANT } from '../listeners/limit.js';
import { Listener, type ListenerDefinition } from '../listeners/listener.js';
import { Operations } from '../operations/operations.js';
import { settingsOf, type OutboxOptions, type Settings } from '../options.js';
import { Sweep } from '../ordering/sweep.js';
import { Announcer } from '../publishing/announcer.js';
import { Recorder, type DirectEvent } from '../publishing/recorder.js';
import { RelayControl } from '../relay/relay-control.js';
import type { Relay } from '../relay/relay.js';
import type { Interceptor } from '../relay/run/runner.js';
import { SESSIONS } from '../relay/upkeep/sessions/dialects.js';
import type { Chore } from '../relay/upkeep/upkeep.js';
import { Watchdog } from '../relay/upkeep/watchdog.js';
import { Repeater } from '../repeater.js';
import { CronMethods } from '../schedules/cron-methods.js';
import { TICK, TIMER } from '../schedules/names.js';
import { Schedules } from '../schedules/schedules.js';
import { MemoryScheduleStore } from '../schedules/store/memory/memory-store.js';
import { SqlScheduleStore } from '../schedules/store/sql-store.js';
import { Timers } from '../schedules/timers.js';
import { outboxSchema, tenantedOutboxSchema } from '../store/sql/outbox-schema.js';
import { Adoption } from '../schema/adoption.js';
import { tablesOn } from '../schema/tables.js';
import { memoryStore } from '../store/memory/memory-store.js';
import { sqlStore } from '../store/sql/sql-store.js';
import type { Store } from '../store/store.js';
import { Adopter } from '../tenants/adopter.js';
import { Changeover } from '../tenants/changeover.js';

// Both module formats of this package can load in one process, and must find the same engine.
const ENGINE = Symbol.for('oncommit.outbox');
type RuntimeWithOutbox = Runtime & { [ENGINE]?: Engine };

const OUTSIDE = new Plan('Starting the outbox', { propagation: 'NOT_SUPPORTED' });

/** The parts of one outbox, wired together. `Outbox` is its public face; oncommit's own packages use it directly. */
export class Engine {
  readonly settings: Settings;
  readonly database: Database;
  /** Undefined on the memory store. */
  readonly sql: SqlDatabase | undefined;
  readonly store: Store;
  readonly logger = new Logger('Outbox');
  readonly adoption: Adoption;
  readonly directory: Directory;
  readonly announcer: Announcer;
  readonly operations = new Operations(this);
  readonly changeover = new Changeover(this);
  readonly relays: RelayControl;
  readonly schedules: Schedules;
  readonly cronMethods: CronMethods;
  /** Undefined without `tenancy`. */
  readonly adopter: Adopter | undefined;

  /** Each adds headers to every stored event. The publisher's own win. */
  readonly headerSources = new Set<(event: { name: string; id: string }) => Record<string, string> | undefined>();
  readonly interceptors = new Set<Interceptor>();
  /** A relay runs these now and then. */
  readonly chores = new Set<Chore>();
  /** Told each time that the relay looks for work, so that other packages need no timer. They must not throw. */
  readonly pollObservers = new Set<() => void>();
  /** Finds the decorated listeners. Called before the first use, which may come ahead of start-up. */
  discover: (() => void) | undefined;
  /** For tests: whether to run a delivery, roll it back as a crash would, and run it again. */
  repeat: ((delivery: Delivery) => boolean) | undefined;
  /** Whether the list of listeners is loaded, and kept fresh. */
  isFollowing = false;

  private readonly recorder: Recorder;
  private readonly watchdog: Watchdog;
  private readonly refresher: Repeater;
  private readonly clock: { keepCompleted: number; clockOffset: number };
  private readonly origin = new AsyncResource('oncommit.outbox');
  private readonly shortfalls = new Set<string>();
  private preparing: Promise<void> | undefined;

  constructor(
    runtime: Runtime,
    readonly options: OutboxOptions,
  ) {
    if (runtime.events.recorder) {
      throw new OutboxUsageError('This application has an outbox already. Import OutboxModule.register() only once.');
    }
    this.settings = settingsOf(options);
    this.database = runtime.database(options.connection, 'The outbox');
    this.clock = { keepCompleted: this.settings.keepCompleted, clockOffset: 0 };
    const { adapter } = this.database;
    this.sql = [options.store, adapter.dialect].includes('memory') ? undefined : tablesOn(this.database, options);
    this.store = this.sql ? sqlStore(this.sql, this.clock) : memoryStore(adapter, this.clock);
    this.adoption = new Adoption(this.sql, this.store.registry);
    this.directory = new Directory(this.store.registry, this.adoption, () => this.schedules.noticeSharedTimers());
    this.announcer = new Announcer(this);
    const { settings, database, store, directory, announcer, chores, pollObservers } = this;
    const watchdog = (this.watchdog = new Watchdog({
      host: this,
      deadline: settings.deadline,
      enabled: () => !adapter.sharedConnection,
      sessions: this.sql && SESSIONS[this.sql.dialect],
      side: () => this.relay?.side.connection,
    }));
    const parts = { settings, database, store, directory, announcer, chores, watchdog, sweep: new Sweep(store) };
    this.relays = new RelayControl({ ...parts, pollObservers, host: this, hooks: this, inMemory: !this.sql });
    // A relay's own poll refreshes the list.
    const refresh = async (): Promise<void> => (this.relay ? undefined : this.directory.refresh());
    this.refresher = new Repeater(this, 'read the list of listeners', refresh, { every: this.settings.pollInterval });
    this.chores.add((limit) => this.store.idempotencyKeys.purge(limit));
    this.recorder = runtime.events.recorder = new Recorder(this);

    const rows = this.sql ? new SqlScheduleStore(this.sql, this.clock) : new MemoryScheduleStore(adapter, this.clock);
    const timers = new Timers(rows, { settings, database, store, directory, recorder: this.recorder });
    this.schedules = new Schedules(rows, timers, this);
    this.cronMethods = new CronMethods(rows, timers, this.schedules, this);
    this.adopter = runtime.tenancy && new Adopter(this, [TICK, TIMER]);
    (runtime as RuntimeWithOutbox)[ENGINE] = this;
  }

  get relay(): Relay | undefined {
    return this.relays.current;
  }

  get clockOffset(): number {
    return this.clock.clockOffset;
  }

  /**
   * Runs `work` free of the caller's transaction and tenant, and of whatever else its async context holds. Each of its statements
   * has a deadline.
   */
  background<T>(work: () => T): T {
    return this.origin.runInAsyncScope(() => outsideTransactions(() => this.database.observed(this.watchdog, work)));
  }

  /** Resolves once the tables are there and the listeners are recorded. After a failure, the next call tries again. */
  ready(): Promise<void> {
    return (this.preparing ??= this.prepare().catch((error) => {
      this.preparing = undefined;
      throw error;
    }));
  }

  private async prepare(): Promise<void> {
    this.discover?.();
    const areTablesNew = this.adopter !== undefined && (await this.outside(() => this.lacksTables()));
    await this.install(this.adopter ? tenantedOutboxSchema : outboxSchema);
    await this.outside(async () => {
      if (this.adopter) {
        await this.adoption.require('tenants', 'A tenant');
        await this.changeover.awaitOthers({ areTablesNew });
      }
      await this.recordLocal();
    });
  }

  /** If they cannot be read, installing them says why. */
  private async lacksTables(): Promise<boolean> {
    return (await this.sql?.readVersions().catch(ignore))?.size === 0;
  }

  /** The first use may come in a tenant's transaction, whose `search_path` or role must not decide where tables are. */
  private outside<T>(work: () => Promise<T>): Promise<T> {
    const run = (): Promise<T> => this.database.run(OUTSIDE, work);
    return this.adopter ? inTenant(undefined, run) : run();
  }

  private async recordLocal(): Promise<void> {
    const needy = this.adopter ? undefined : [...this.directory.local.values()].find(isPerTenant);
    if (!needy) return this.directory.record();
    this.directory.discard(needy);
    throw new OutboxUsageError(
      `The limit of ${needy.label} is perTenant, but TransactionalModule has no tenancy. Add that, or use \`by\`.`,
    );
  }

  /** Migrates or checks another package's tables, as the options say. */
  async install(component: SchemaComponent): Promise<void> {
    const { sql, options } = this;
    if (!sql) return;
    const { shortfall } = await this.outside(() => installSchema(sql, component, options));
    if (shortfall === undefined) return;
    this.shortfalls.add(shortfall);
    this.chores.add(this.noticeMigrations);
    if (this.isFollowing) this.logShortfalls();
  }

  /** Only an application logs them. The command line, which never follows, keeps its output for its results. */
  private logShortfalls(): void {
    for (const shortfall of this.shortfalls) this.logger.warn(shortfall);
    this.shortfalls.clear();
  }

  /** A relay that started on older tables uses the additions once someone has migrated, with no restart. */
  private readonly noticeMigrations = async (): Promise<number> => {
    await this.sql?.readVersions();
    return 0;
  };

  /** Makes this instance fit to publish. */
  async follow(): Promise<void> {
    await this.ready();
    this.isFollowing = true;
    this.logShortfalls();
    this.refresher.runIn(this.settings.pollInterval);
  }

  async start(): Promise<void> {
    this.refresher.resume();
    this.announcer.start();
    await this.follow();
    if (!this.settings.relay) return;
    await this.adopter?.catchUp();
    await this.relays.start();
  }

  /** Publishing still works afterwards, for the shutdown hooks that come later. */
  async stop(): Promise<void> {
    await this.relays.stop();
    await this.adopter?.stop();
    await this.background(() => Promise.all([this.refresher.stop(), this.announcer.stop()]));
  }

  /** The listener gets deliveries from this call on. Resolves once other instances can learn of it. */
  async register(definition: ListenerDefinition): Promise<void> {
    const listener = new Listener(definition, this.settings);
    this.directory.add(listener);
    try {
      await this.recordListeners();
    } catch (error) {
      if (error instanceof OutboxSchemaError) this.directory.discard(listener);
      throw error;
    }
  }

  async recordListeners(): Promise<void> {
    await this.ready();
    await this.outside(async () => {
      await this.recordLocal();
      // A lazy module may load in a request, whose context would else stay with its schedules for good.
      await this.background(() => this.cronMethods.save());
      await this.relay?.attend();
    });
    this.announcer.changed();
  }

  /** Stores a delivery for one listener, in the current transaction or in one of its own. */
  enqueue(listener: string, event: DirectEvent): Promise<void> {
    return this.recorder.enqueue(listener, event);
  }

  /** Deletes one key's delayed deliveries of a name that are not yet due, with the current transaction. */
  withdraw(listener: string, target: { key: string; name: string }): Promise<void> {
    return this.recorder.withdraw(listener, target);
  }

  /** Stores a dead delivery that holds no key. Its payload may be of any size. */
  enqueueDead(listener: string, event: DirectEvent, reason: string): Promise<void> {
    return this.recorder.enqueue(listener, event, reason);
  }

  /** For tests: moves this instance's clock for delays, retries and deduplication. Leases keep real time. */
  async advanceTime(duration: Duration): Promise<void> {
    this.clock.clockOffset += Math.ceil(toMilliseconds(duration, 'The time to advance'));
    this.relay?.lookIn(0);
  }
}

function isPerTenant({ limits }: Listener): boolean {
  return limits?.grouping?.paths.some((path) => path.startsWith(PER_TENANT)) ?? false;
}

/** The outbox of an application, if it has one. */
export function engineOn(runtime: Runtime): Engine | undefined {
  return (runtime as RuntimeWithOutbox)[ENGINE];
}
