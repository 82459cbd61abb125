// A schedule is a row and one delayed delivery, its timer. When the timer runs, one transaction stores the ticks that
// are due, moves the row on and stores the next timer. So each tick is stored once, and nothing polls for schedules.
import { randomUUID } from 'node:crypto';
import type { Database, Scope } from '@oncommit/core/internal';
import { qualify, unqualify } from '../codec/tenant-text.js';
import type { Delivery } from '../delivery.js';
import type { ListenerDefinition } from '../listeners/listener.js';
import type { Settings } from '../options.js';
import type { Recorder } from '../publishing/recorder.js';
import { Cron } from './cron/cron.js';
import { Downtime } from './downtime.js';
import { dueTicks } from './due-ticks.js';
import { SHARED_TIMERS, TIMER, timerListenerOf } from './names.js';
import type { Definition, Progress, ScheduleRow, ScheduleStore } from './store/store.js';
import { Ticks, UNFINISHED, type TickParts } from './ticks.js';
import { labelOf } from './cron/timing.js';

const FIELDS = ['cron', 'timeZone', 'missed', 'overlap', 'event', 'payload', 'unchanged'] as const;

export interface TimerParts extends TickParts {
  readonly database: Pick<Database, 'runtime' | 'currentScope'>;
  readonly settings: Settings;
  readonly recorder: Pick<Recorder, 'record' | 'enqueue' | 'withdraw'>;
}

/** Keeps each schedule's row and its timer in step. Every method runs in a transaction that holds the row's lock. */
export class Timers {
  private readonly ticks: Ticks;
  private readonly downtime: Downtime;

  constructor(
    private readonly rows: ScheduleStore,
    private readonly parts: TimerParts,
  ) {
    this.ticks = new Ticks(parts);
    this.downtime = new Downtime(parts.store.registry, parts.settings);
  }

  /** A listener that runs timers. It takes none of the module's defaults that could lose one. */
  listener(id: string, label: string): ListenerDefinition {
    return {
      id,
      label,
      events: {},
      onDead: 'skip',
      retry: {
        maxAttempts: Infinity,
        strategy: 'exponential-jitter',
        initialDelay: '1s',
        maxDelay: '1m',
        retryOn: () => true,
      },
      transaction: { isolation: 'READ COMMITTED', rollbackOnError: true, readOnly: false },
      handle: (_payload, delivery) => this.fire(delivery),
    };
  }

  /** Starts a schedule, or replaces `old` once its due ticks are stored. */
  async set(definition: Definition, old: ScheduleRow | undefined, now: number, scope: Scope): Promise<void> {
    if (old && FIELDS.every((field) => old[field] === definition[field])) return this.mend(old, scope);
    const lastAt = old ? (await this.catchUp(old, now, scope)).lastAt : null;
    // The clock may have been read before the wait for the lock, during which a timer stored a later tick.
    const nextAt = cronOf(definition).next(Math.max(now, lastAt ?? now));
    if (old) await this.disarm(old);
    await this.rows.save({ ...definition, nextAt, lastAt, timer: await this.arm(definition, nextAt) }, scope);
  }

  /** Passes over the due ticks that downtime would lose. The timer, which is due too, stores the others. */
  async passOverMissed(row: ScheduleRow, now: number, scope: Scope): Promise<void> {
    if (row.nextAt > now) return;
    const cron = cronOf(row);
    const [nextAt = cron.next(now)] = dueTicks(row, cron, now, now + 1);
    await this.rows.advance(row.id, { ...row, nextAt }, scope);
  }

  /** Stores a tick out of turn, and answers its time. Undefined if no listener took it. */
  async tickNow(row: ScheduleRow, now: number, scope: Scope): Promise<number | undefined> {
    // A tick is known by its time. Those in turn fall on whole seconds, so this one must not.
    const earliest = Math.max(now, (row.lastAt ?? 0) + 1);
    const lastAt = await this.ticks.store(row, [earliest % 1000 === 0 ? earliest + 1 : earliest], scope);
    if (lastAt !== undefined) await this.rows.advance(row.id, { ...row, lastAt }, scope);
    return lastAt;
  }

  async remove(row: ScheduleRow, scope: Scope): Promise<void> {
    await this.rows.delete(row.id, scope);
    await this.disarm(row);
  }

  private async fire({ key, eventId, listener }: Delivery): Promise<void> {
    const { database } = this.parts;
    const scope = database.currentScope() as Scope;
    // A @DurableCron has no tenant, so its id is stored as it is.
    const id = listener === SHARED_TIMERS ? qualify(database, key as string) : (key as string);
    const locked = await this.rows.lock(id, scope);
    if (locked?.row.timer !== eventId) return;
    await this.moveOn(locked.row, await this.catchUp(locked.row, locked.now, scope), scope);
  }

  /** An operator may have cancelled or purged the timer. */
  async mend(row: ScheduleRow, scope: Scope): Promise<void> {
    const timer = {
      listener: timerListenerOf(row),
      key: qualify(this.parts.database, unqualify(row.id)),
      eventId: row.timer,
      states: UNFINISHED,
    };
    if ((await this.parts.store.records.references(timer, 1)).length === 0) await this.moveOn(row, row, scope);
  }

  private async catchUp(row: ScheduleRow, now: number, scope: Scope): Promise<Omit<Progress, 'timer'>> {
    if (row.nextAt > now) return row;
    const cron = cronOf(row);
    const times = dueTicks(row, cron, now, await this.downtime.endOf(row, cron, now));
    const last = times.length > 0 ? await this.ticks.store(row, times, scope) : undefined;
    return { nextAt: cron.next(now), lastAt: last ?? row.lastAt };
  }

  private async moveOn(row: ScheduleRow, { nextAt, lastAt }: Omit<Progress, 'timer'>, scope: Scope): Promise<void> {
    await this.rows.advance(row.id, { nextAt, lastAt, timer: await this.arm(row, nextAt) }, scope);
  }

  /** Stores a timer, and answers its event id. */
  private async arm(schedule: Definition, time: number): Promise<string> {
    const timer = {
      name: TIMER,
      eventId: randomUUID(),
      key: unqualify(schedule.id),
      at: new Date(time),
      untraced: true,
    };
    await this.parts.recorder.enqueue(timerListenerOf(schedule), timer);
    return timer.eventId;
  }

  /** A timer that is due already stays, and does nothing when it runs. */
  private disarm(row: ScheduleRow): Promise<void> {
    return this.parts.recorder.withdraw(timerListenerOf(row), { key: unqualify(row.id), name: TIMER });
  }
}

function cronOf(definition: Definition): Cron {
  return new Cron(definition, labelOf(unqualify(definition.id)));
}
