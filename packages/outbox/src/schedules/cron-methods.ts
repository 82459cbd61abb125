import type { Scope } from '@oncommit/core/internal';
import { OutboxUsageError } from '../errors.js';
import type { Directory } from '../listeners/directory.js';
import { define } from '../listeners/durable-listener.js';
import { Listener, type ListenerDefinition, type ListenOptions } from '../listeners/listener.js';
import type { Operations } from '../operations/operations.js';
import type { Settings } from '../options.js';
import { isTimerListener, TICK, timerListenerOf } from './names.js';
import type { Schedules } from './schedules.js';
import type { ScheduleStore } from './store/store.js';
import type { Timers } from './timers.js';
import type { Timing } from './cron/timing.js';

export interface CronMethodsHost {
  readonly settings: Settings;
  readonly directory: Pick<Directory, 'add' | 'isRecorded' | 'isPaused'>;
  readonly operations: Pick<Operations, 'setPaused' | 'retire' | 'applyToAll'>;
}

/** The schedules that code declares. Each has two listeners, its method and its timer, which operators steer as one. */
export class CronMethods {
  private readonly unsaved = new Map<Timing, string>();

  constructor(
    private readonly rows: ScheduleStore,
    private readonly timers: Timers,
    private readonly schedules: Pick<Schedules, 'prepare' | 'change' | 'hasTable'>,
    private readonly host: CronMethodsHost,
  ) {}

  /** Adds the listeners. `save` stores the schedule, once they are recorded. */
  add(label: string, timing: Timing, options: Omit<ListenOptions, 'id'>, handle: ListenerDefinition['handle']): void {
    const { directory, settings } = this.host;
    const { id } = timing;
    // It subscribes to nothing, since only its own timer stores deliveries for it.
    const method = new Listener({ ...define(label, [TICK], { ...options, id }, handle), events: {} }, settings);
    const timer = new Listener(this.timers.listener(timerOf(id), `the timer of ${label}`), settings);
    directory.add(method);
    directory.add(timer);
    this.unsaved.set(timing, label);
  }

  async save(): Promise<void> {
    for (const [timing, label] of this.unsaved) {
      await this.schedules.prepare(`the schedule of ${label}`);
      await this.schedules.change(async (scope) => {
        const { row, now } = await this.rows.reserve(timing.id, scope);
        await this.timers.set({ ...timing, event: null, payload: null, unchanged: false }, row, now, scope);
      });
      this.unsaved.delete(timing);
    }
  }

  /** Follows the pausing or resuming of a listener. For a schedule, a pause is downtime. */
  async setPaused(id: string, paused: boolean): Promise<void> {
    const { directory, operations } = this.host;
    if (!directory.isRecorded(timerOf(id))) return;
    const resumes = !paused && directory.isPaused(timerOf(id));
    await this.schedules.change(async (scope) => {
      const locked = resumes ? await this.lock(id, scope) : undefined;
      if (locked) await this.timers.passOverMissed(locked.row, locked.now, scope);
      await operations.setPaused(timerOf(id), paused);
    });
  }

  /** Retires a listener, and its schedule if it has one. */
  async retire(id: string): Promise<void> {
    const { directory, operations } = this.host;
    if (typeof id === 'string' && isTimerListener(id)) {
      throw new OutboxUsageError(
        `'${id}' keeps schedules going. Retire a @DurableCron by its own id, and unschedule any other schedule.`,
      );
    }
    await operations.retire(id);
    if (!directory.isRecorded(timerOf(id))) return;
    await this.schedules.change(async (scope) => {
      if (await this.lock(id, scope)) await this.rows.delete(id, scope);
      await operations.applyToAll('delete', { listener: timerOf(id), status: ['pending', 'dead', 'cancelled'] });
      await operations.retire(timerOf(id));
    });
  }

  /** A start-up that was refused for lack of the table has left the listeners on record, and no schedule. */
  private async lock(id: string, scope: Scope): ReturnType<ScheduleStore['lock']> {
    const locked = (await this.schedules.hasTable()) ? await this.rows.lock(id, scope) : undefined;
    return locked?.row.event === null ? locked : undefined;
  }
}

function timerOf(id: string): string {
  return timerListenerOf({ id, event: null });
}
