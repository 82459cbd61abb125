import { Pattern } from './pattern.js';
import { SECOND, TimeZone } from './time-zone.js';

/** The moments that a cron expression names in a time zone, in milliseconds since 1970. */
export class Cron {
  private readonly pattern: Pattern;
  private readonly zone: TimeZone;

  /** Throws a `TypeError` that names the schedule by `label`. */
  constructor({ id, cron, timeZone }: { id: string; cron: string; timeZone: string }, label: string) {
    const zone = typeof timeZone === 'string' ? TimeZone.named(timeZone) : undefined;
    if (!zone) {
      throw new TypeError(`The timeZone of ${label} must be a name such as 'Europe/Berlin'. Got ${quote(timeZone)}.`);
    }
    this.zone = zone;
    try {
      if (typeof cron !== 'string') throw new Error('It must be a string');
      this.pattern = new Pattern(cron, id);
      this.pattern.next(Date.now());
    } catch (cause) {
      const problem = (cause as Error).message.slice(0, 200);
      const message = `The cron expression of ${label}, ${quote(cron)}, is not valid. ${problem}.`;
      throw new TypeError(`${message} '0 3 * * *' means each day at 03:00.`, { cause });
    }
  }

  /**
   * The first tick after `after`. With fixed hours, wall times that a clock change skips give one tick, at the change,
   * and one that it repeats counts only the first time.
   */
  next(after: number): number {
    const { pattern, zone } = this;
    let from = after;
    let offset = zone.offsetAt(after);
    for (;;) {
      const tick = pattern.next(from + offset) - offset;
      const change = zone.nextChange(offset, from, tick);
      if (change === undefined) {
        if (!pattern.hasFixedHours || !zone.repeats(tick)) return tick;
        from = tick;
        continue;
      }
      const skipped = zone.offsetAt(change) - offset;
      if (pattern.hasFixedHours && tick < change + skipped) return change;
      from = change - 1;
      offset += skipped;
    }
  }

  /** The latest `most` ticks from `first`, which is one, up to `until`. Its cost does not grow with those left out. */
  latest(first: number, until: number, most: number): number[] {
    // Nearly always only one tick is due, and then the search backwards is spared.
    if (first <= until && this.next(first) > until) return [first];
    const ticks: number[] = [];
    let end = until;
    while (ticks.length < most && end >= first) {
      const tick = this.lastUpTo(first, end);
      ticks.push(tick);
      end = tick - 1;
    }
    return ticks.reverse();
  }

  /** It looks back in doubling steps until it has passed a tick, and then narrows down to the last one. */
  private lastUpTo(first: number, end: number): number {
    let tick = Infinity;
    let empty = end;
    for (let span = SECOND; tick > end; span *= 2) {
      tick = end - span < first ? first : this.next(end - span);
      if (tick > end) empty = end - span;
    }
    // No tick lies after `empty` and up to `end`.
    for (let probe = tick; empty - tick >= SECOND; probe = Math.floor((tick + empty) / 2)) {
      const later = this.next(probe);
      if (later <= end) tick = later;
      else empty = probe;
    }
    return tick;
  }
}

function quote(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 100)) : String(value);
}
