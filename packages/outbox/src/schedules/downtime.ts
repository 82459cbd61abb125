import type { Settings } from '../options.js';
import type { Registry } from '../store/store.js';
import type { Cron } from './cron/cron.js';
import { timerListenerOf } from './names.js';
import type { ScheduleRow } from './store/store.js';

/**
 * Tells a tick that was missed from one that is only late, as it is behind a backlog of timers or while a crashed
 * instance's lease runs out. It was missed if no relay that is alive now was running then, or if the relay stood still.
 */
export class Downtime {
  /** A relay that has been late with its timers for longer than this, and not busy with them, stood still. */
  private readonly tolerance: number;
  /** For each listener of timers: when this instance last ran one, and since when it has done so without a break. */
  private readonly spells = new Map<string, { since: number; last: number }>();

  constructor(
    private readonly registry: Pick<Registry, 'relays'>,
    private readonly settings: Pick<Settings, 'lease' | 'relay'>,
  ) {
    this.tolerance = Math.max(60_000, 2 * settings.lease);
  }

  /** The moment before which the schedule's due ticks count as missed. */
  async endOf(row: ScheduleRow, cron: Cron, now: number): Promise<number> {
    const listener = timerListenerOf(row);
    const busySince = this.noteBusy(listener, now);
    if (row.missed === 'all' || (row.missed === 'once' && cron.next(row.nextAt) > now)) return row.nextAt;

    // A relay takes up the shared timers as soon as there are any, which its lease may not show yet.
    const relays = (await this.registry.relays()).filter(
      ({ expired, listeners }) => !expired && (row.event !== null || Object.hasOwn(listeners, listener)),
    );
    const upSince = Math.min(now + 1, ...relays.map(({ startedAt }) => startedAt));
    const end = busySince - Math.max(row.nextAt, upSince) > this.tolerance ? busySince : upSince;
    if (this.settings.relay || row.missed !== 'skip') return end;

    // An instance that only drains is down nearly always, and would skip every tick. It keeps a recent one.
    const [latest = row.nextAt] = cron.latest(row.nextAt, now, 1);
    return now - latest <= this.tolerance ? Math.min(end, latest) : end;
  }

  private noteBusy(listener: string, now: number): number {
    const spell = this.spells.get(listener);
    const since = spell && now - spell.last <= this.tolerance ? spell.since : now;
    this.spells.set(listener, { since, last: now });
    return since;
  }
}
