import type { EventRef, PayloadOf, TransactionManager } from '@oncommit/core';
import { checkKnown } from '@oncommit/resilience/internal';
import type {
  BulkOptions,
  Delivery,
  DeliveryFilter,
  DeliveryRecord,
  DrainOptions,
  DrainResult,
  FindOptions,
  OutboxStats,
  StatsOptions,
} from '../delivery.js';
import { Engine } from './engine.js';
import { OutboxUsageError } from '../errors.js';
import { define, eventsOf } from '../listeners/durable-listener.js';
import { checkId, type ListenerDefinition, type ListenOptions } from '../listeners/listener.js';
import { statsOf } from '../operations/stats.js';
import { tenantToList } from '../operations/tenant-filter.js';
import { milliseconds, type OutboxOptions } from '../options.js';
import type { ScheduleOptions, ScheduleRecord, SchedulesOptions } from '../schedules/schedule.js';

/** Stores events for durable listeners, delivers them, and lets you see and steer that. Inject it, or construct it. */
export class Outbox {
  /** @internal */
  readonly engine: Engine;

  constructor(manager: TransactionManager, options: OutboxOptions = {}) {
    if (!manager?.runtime) throw new TypeError('An Outbox needs a TransactionManager as its first argument.');
    this.engine = new Engine(manager.runtime, options);
  }

  /** Prepares the tables and starts the relay. `OutboxModule` calls it for you. */
  start(): Promise<void> {
    return this.engine.start();
  }

  /** Lets running listeners finish within `relay.shutdownGrace`, and hands back the rest. `OutboxModule` calls it. */
  stop(): Promise<void> {
    return this.engine.stop();
  }

  /** Adds a durable listener without a decorator. Resolves once it is recorded in the database. */
  async listen<Event extends EventRef>(
    event: Event | readonly Event[],
    options: ListenOptions<PayloadOf<NoInfer<Event>>>,
    listener: (payload: PayloadOf<NoInfer<Event>>, delivery: Delivery) => unknown,
  ): Promise<void> {
    const label = `the listener '${checkId(options?.id, 'Outbox.listen')}'`;
    if (typeof listener !== 'function') throw new TypeError(`Outbox.listen needs a function for ${label}.`);
    const handle = listener as ListenerDefinition['handle'];
    await this.engine.register(define(label, eventsOf(event), options as ListenOptions, handle));
  }

  /** Creates a schedule, or replaces the one with this id. Each tick gives the event to its durable listeners. */
  schedule<Event extends EventRef>(options: ScheduleOptions<Event>): Promise<void> {
    return this.engine.schedules.schedule(options as ScheduleOptions);
  }

  /** Ends a schedule that `schedule` made. Ticks that are stored already still run. False if there is none. */
  unschedule(id: string): Promise<boolean> {
    return this.engine.schedules.unschedule(id);
  }

  /** The schedules, those of `@DurableCron` too, in the order of their ids. */
  schedules(options: SchedulesOptions = {}): Promise<ScheduleRecord[]> {
    return this.engine.schedules.list(options);
  }

  /** Delivers, with or without a relay, until nothing that this instance could claim is due or running. */
  async drain(options: DrainOptions = {}): Promise<DrainResult> {
    checkKnown('Outbox.drain', options, 'timeout tenant');
    const timeout = options.timeout === undefined ? undefined : milliseconds('timeout', options.timeout);
    const tenant = tenantToList(this.engine.database.runtime.tenancy, options.tenant);
    const scope = this.engine.database.currentScope();
    if (scope) {
      throw new OutboxUsageError(
        `Outbox.drain was called in the transaction of ${scope.label}, whose events are not stored yet and whose ` +
          'locks the listeners may need. Call it after the commit.',
      );
    }
    if (tenant !== undefined && !this.engine.adopter) {
      throw new OutboxUsageError('Outbox.drain was given a tenant, but TransactionalModule has no tenancy. Add that.');
    }
    if (tenant === false) return { completed: 0, failed: 0, timedOut: false };
    await this.engine.ready();
    await this.engine.adopter?.catchUp();
    return this.engine.relays.drain(timeout, tenant);
  }

  /** Counts the deliveries of all listeners, and lists the instances that are delivering. */
  stats(): Promise<OutboxStats>;
  /** The same for one tenant, or with each tenant's figures. */
  stats(options: StatsOptions | undefined): Promise<OutboxStats>;
  async stats(options: StatsOptions = {}): Promise<OutboxStats> {
    checkKnown('Outbox.stats', options, 'tenant perTenant');
    const { perTenant = false } = options;
    if (typeof perTenant !== 'boolean') throw new TypeError('perTenant must be true or false.');
    const tenant = tenantToList(this.engine.database.runtime.tenancy, options.tenant);
    await this.engine.ready();
    return statsOf(this.engine.store, { tenant, perTenant, hasTenants: this.engine.operations.tenants.areStored });
  }

  /** One page of deliveries, newest first. For the next, pass the last one's id as `before`. */
  find(options: FindOptions = {}): Promise<DeliveryRecord[]> {
    return this.engine.operations.find(options);
  }

  /** Undefined if there is none. A completed delivery is there only within `keepCompleted`. */
  get(id: string): Promise<DeliveryRecord | undefined> {
    return this.engine.operations.get(id);
  }

  /** Runs a dead or cancelled delivery again with fresh attempts, or a waiting one now. False if it is none of those. */
  retry(id: string): Promise<boolean> {
    return this.engine.operations.applyToOne('retry', id);
  }

  /** Cancels a pending or dead delivery, which frees its key. False if it is neither. */
  cancel(id: string): Promise<boolean> {
    return this.engine.operations.applyToOne('cancel', id);
  }

  /** Undoes `cancel` for a delivery that is not yet due, which then runs at its own time. False for any other. */
  restore(id: string): Promise<boolean> {
    return this.engine.operations.applyToOne('restore', id);
  }

  /** `retry` for all that match, and by default are dead. Resolves to how many. */
  retryAll(filter: DeliveryFilter, options?: BulkOptions): Promise<number> {
    return this.engine.operations.applyToAll('retry', filter, options);
  }

  /** `cancel` for all that match, timers too unless the filter has `delayed: false`. Resolves to how many. */
  cancelAll(filter: DeliveryFilter, options?: BulkOptions): Promise<number> {
    return this.engine.operations.applyToAll('cancel', filter, options);
  }

  /** Deletes all that match, and by default are completed or cancelled; never running ones. Resolves to how many. */
  purge(filter: DeliveryFilter = {}, options?: BulkOptions): Promise<number> {
    return this.engine.operations.applyToAll('delete', filter, options);
  }

  /** Stops every instance from claiming the listener's deliveries. They are still stored, but a cron's ticks are missed. */
  async pause(listener: string): Promise<void> {
    await this.engine.operations.setPaused(listener, true);
    await this.engine.cronMethods.setPaused(listener, true);
  }

  /** Undoes `pause`. */
  async resume(listener: string): Promise<void> {
    await this.engine.operations.setPaused(listener, false);
    await this.engine.cronMethods.setPaused(listener, false);
  }

  /** Stores no more deliveries for a listener or cron whose code is gone. Those that it has stay until you purge them. */
  retire(listener: string): Promise<void> {
    return this.engine.cronMethods.retire(listener);
  }
}

export function engineOf(outbox: Outbox): Engine {
  return outbox.engine;
}
