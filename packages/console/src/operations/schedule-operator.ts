import type { Outbox, ScheduleRecord, SchedulesOptions } from '@oncommit/outbox';
import { engineOf, timerListenerOf } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import { SharedStats } from './shared-stats.js';
import { currentTenant, isPlainName } from './tenant.js';

export interface ListedSchedule extends ScheduleRecord {
  /** The listener of the delivery that waits for its next tick. */
  readonly timer: string;
  /** Its timer is paused, so it does not tick. */
  readonly paused: boolean;
  /** The listeners that get its ticks. */
  readonly listeners: readonly string[];
  /** Pass the last one of a page to `list`. */
  readonly cursor: string;
}

/** What a person can see of schedules and do to them. The page and the command both use it. */
export class ScheduleOperator {
  constructor(private readonly outbox: Outbox) {}

  async list(limit: number, cursor?: string): Promise<ListedSchedule[]> {
    const after = cursor === undefined ? undefined : parseCursor(cursor);
    return this.described(await this.outbox.schedules({ limit, after }));
  }

  async count(): Promise<number> {
    return (await engineOf(this.outbox).schedules.census(0)).count;
  }

  async find(id: string): Promise<ListedSchedule | undefined> {
    const found = isPlainName(id) ? await engineOf(this.outbox).schedules.get(id) : undefined;
    return found && (await this.described([found]))[0];
  }

  async show(id: string): Promise<ListedSchedule> {
    const found = await this.find(id);
    if (found) return found;
    const mayHaveTenant = engineOf(this.outbox).database.runtime.tenancy && currentTenant(this.outbox) === undefined;
    const advice = mayHaveTenant ? ' If it has a tenant, name that.' : '';
    throw new Refusal('NOT_FOUND', `There is no schedule ${JSON.stringify(id)}.${advice}`);
  }

  /** Stores an extra tick, and resolves to its time. */
  async runNow(id: string): Promise<Date> {
    const { listeners, event } = await this.show(id);
    if (listeners.length === 0) throw new Refusal('CONFLICT', `No durable listener is recorded for ${event}.`);
    const scheduledAt = (await engineOf(this.outbox).schedules.tickNow(id))?.scheduledAt;
    SharedStats.of(this.outbox).forget();
    if (scheduledAt) return scheduledAt;
    await this.show(id);
    throw new Refusal('CONFLICT', 'An earlier tick is unfinished, and the schedule takes no other until it is.');
  }

  private async described(schedules: readonly ScheduleRecord[]): Promise<ListedSchedule[]> {
    const recorded = schedules.length > 0 ? await engineOf(this.outbox).store.registry.listeners() : [];
    return schedules.map((schedule) => {
      const { id, event, tenant, unadopted } = schedule;
      const timer = timerListenerOf({ id, event: event ?? null });
      const takers = recorded.filter((it) => (event === undefined ? it.id === id : Object.hasOwn(it.events, event)));
      return {
        ...schedule,
        timer,
        paused: recorded.some((it) => it.id === timer && it.paused),
        listeners: takers.map((it) => it.id).sort(),
        cursor: Buffer.from(JSON.stringify({ id, tenant, unadopted, event })).toString('base64url'),
      };
    });
  }
}

function parseCursor(cursor: string): SchedulesOptions['after'] {
  try {
    const last = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as ScheduleRecord;
    if (isPlainName(last.id) && isPlainName(last.tenant ?? '')) return last;
  } catch {
    // Refused below, as is a cursor of the wrong shape.
  }
  throw new Refusal('BAD_REQUEST', "after must be a schedule's cursor.");
}
