import { EventEmitter } from 'node:events';
import { Logger } from '@nestjs/common';
import type { EventRef, RetryPolicy } from '@oncommit/core';
import type { Delivery } from '@oncommit/outbox';
import type { Engine, ListenerDefinition } from '@oncommit/outbox/internal';
import { DurableUsageError, quote, RunStuckError, titleOf } from '../errors.js';
import { Endings } from '../execution/endings.js';
import type { Implementation, Services, Tracer } from '../execution/parts.js';
import { Pass } from '../execution/pass.js';
import { Deliveries, NEWS, runListenerOf, START } from '../journal/deliveries.js';
import { Journal } from '../journal/journal.js';
import { Values } from '../journal/values.js';
import { Writer } from '../journal/writer.js';
import { memoryStore } from '../store/memory/memory-store.js';
import { durableSchema, sqlStore } from '../store/sql/sql-store.js';
import type { Store } from '../store/store.js';
import { tenantStore, type TenantRuns } from '../store/tenant-store.js';
import { AwakeRuns } from './awake-runs.js';
import { implementationOf, type Registration } from './implementation.js';
import { Inbox } from './inbox.js';
import { Origins } from './origin.js';

// Both module formats of this package can load in one process, and must find the same engine.
const ENGINE = Symbol.for('oncommit.durable');
type OutboxWithEngine = Engine & { [ENGINE]?: DurableEngine };

const MOST_BROKEN_PASSES = 20;

/** A pass fails only with its database or its process, so the policies that users give their steps do not apply. */
const DELIVERY_RETRY: RetryPolicy = {
  maxAttempts: MOST_BROKEN_PASSES + 10,
  strategy: 'exponential-jitter',
  initialDelay: 100,
  maxDelay: '1h',
  backoffMultiplier: 2,
  retryOn: () => true,
  onRetry() {},
};

/** The durable functions of one outbox, wired together. `DurableRuns` is its public face. */
export class DurableEngine implements Services {
  readonly store: Store;
  readonly deliveries: Deliveries;
  readonly values: Values;
  readonly logger = new Logger('Durable');
  readonly awake: AwakeRuns;
  readonly awaited = new Map<string, EventRef>();
  /** Emits `<function>\0<id>` when this instance has ended that run. */
  readonly ends = new EventEmitter().setMaxListeners(0);
  /** For tests: replays each function after every step, and is told of a replay that differs. */
  onDifference: ((message: string) => void) | undefined;
  tracer: Tracer | undefined;
  onEnd: Services['onEnd'];
  isReady = false;
  private readonly writer: Writer;
  private readonly tenantRuns: TenantRuns | undefined;
  private readonly origins: Origins;
  private readonly labels = new Map<string, string>();
  private preparing: Promise<void> | undefined;

  constructor(readonly outbox: Engine) {
    const { sql, database, settings } = outbox;
    const store = sql ? sqlStore(sql, outbox) : memoryStore(database, () => Date.now() + outbox.clockOffset);
    const ofTenants = database.runtime.tenancy && tenantStore(store, database);
    this.store = ofTenants ?? store;
    this.tenantRuns = ofTenants?.runs;
    this.deliveries = new Deliveries(outbox);
    this.values = new Values(settings.limits);
    this.writer = new Writer(outbox, this.store, (parent) => this.deliveries.news(parent));
    this.origins = new Origins(settings.context);
    this.awake = new AwakeRuns(outbox, this.store.runs);
  }

  /** Resolves once the tables are there. After a failure, the next call tries again. */
  ready(): Promise<void> {
    return (this.preparing ??= this.prepare().catch((error) => {
      this.preparing = undefined;
      throw error;
    }));
  }

  async register(registration: Registration): Promise<void> {
    const { outbox, labels } = this;
    const { label, options } = registration;
    const fn = implementationOf(registration, outbox.settings);
    const { name } = fn.definition;
    await this.ready();
    if (labels.has(name)) {
      throw new DurableUsageError(`${label} and ${labels.get(name)} are both the function ${quote(name)}. Rename one.`);
    }
    const inbox = new Inbox(fn, options, this);
    const ownerOf: ListenerDefinition['ownerOf'] = ({ name: event, key, payload }) => {
      const id = event === NEWS ? (payload as string) : key;
      return id === undefined ? undefined : this.tenantRuns?.ownerOf(name, id);
    };
    const listeners: ListenerDefinition[] = [
      {
        id: runListenerOf(name),
        label,
        events: {},
        transaction: false,
        retry: DELIVERY_RETRY,
        concurrency: options.concurrency,
        limit: options.limit,
        rateAppliesTo: [START],
        handle: (_, delivery) => this.wake(fn, delivery),
      },
      inbox.listener({ retry: DELIVERY_RETRY }),
    ];
    labels.set(name, label);
    try {
      for (const listener of listeners) await outbox.register({ ...listener, ownerOf });
    } catch (error) {
      labels.delete(name);
      throw error;
    }
    // An event that is published by its name alone must meet its schema too.
    for (const event of inbox.events) {
      if (event.check ?? event.version) outbox.database.runtime.events.definitions.set(event.name, event);
    }
  }

  private async prepare(): Promise<void> {
    const { outbox, store } = this;
    await outbox.ready();
    await outbox.install(durableSchema);
    outbox.chores.add((limit) => store.prune(limit)).add((limit) => store.signals.prune(limit));
    outbox.pollObservers.add(this.awake.onPoll);
    this.isReady = true;
  }

  /** Any delivery runs a pass, which does whatever there is to do. So one that comes twice, or in vain, does no harm. */
  private async wake(fn: Implementation, delivery: Delivery): Promise<void> {
    const { store, writer, origins, outbox } = this;
    const { name } = fn.definition;
    const id = delivery.key as string;
    const isStart = delivery.name === START;
    const taken = await writer.take(name, { id, isStart, origin: isStart ? origins.capture(delivery) : null });
    if (!taken) return;
    const { uid, epoch, origin } = taken.run;
    const journal = new Journal(taken, { store, writer, clock: outbox });
    if (delivery.attempt > MOST_BROKEN_PASSES) return this.giveUp(fn, journal);
    if (epoch > 1) journal.load(await store.journals.entries(uid));

    const work = (): Promise<void> => this.runPass(fn, journal, delivery.signal);
    await origins.restore(
      origin,
      (headers) => this.tracer?.({ kind: 'run', fn: name, runId: id, headers }, work) ?? work(),
    );
  }

  /** A dead delivery would leave the run looking as if it were running. */
  private async giveUp(fn: Implementation, journal: Journal): Promise<void> {
    const problem = new RunStuckError(
      `${titleOf(journal.run)} was interrupted ${MOST_BROKEN_PASSES} times in a row. Look for a step that crashes its ` +
        'process, and at the failed deliveries in the log. Then call retry().',
      true,
    );
    await new Endings(fn, journal, this).stick(problem);
  }

  private async runPass(fn: Implementation, journal: Journal, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const pass = new Pass(fn, journal, this, this.onDifference);
    const abandon = (): void => pass.abandon(signal.reason);
    signal.addEventListener('abort', abandon);
    this.awake.add(pass);
    try {
      if (await pass.run()) this.ends.emit(`${journal.run.fn}\0${journal.run.id}`);
    } finally {
      this.awake.delete(pass);
      signal.removeEventListener('abort', abandon);
    }
  }
}

export function durableOn(outbox: Engine): DurableEngine {
  return ((outbox as OutboxWithEngine)[ENGINE] ??= new DurableEngine(outbox));
}
