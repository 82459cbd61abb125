import { CronExpressionParser, type CronFieldCollection } from 'cron-parser';
import { DAY, SECOND } from './time-zone.js';

/** The rarest day, a 29 February on a given weekday, comes within this. */
const LONGEST_WAIT = 41 * 366 * DAY;

/**
 * The times on a wall clock that a cron expression names. A wall time is given as the UTC time that reads the same.
 *
 * `cron-parser` reads the expression. Its own stepping is not used: at a clock change, its answer depends on the moment
 * from which it is asked, and a schedule is asked afresh for each tick.
 */
export class Pattern {
  private readonly fields: CronFieldCollection;

  /** Throws what is wrong with the expression. `seed` decides what an `H` stands for. */
  constructor(expression: string, seed: string) {
    const text = expression.trim();
    const { length } = text.split(/\s+/);
    // The library would fill in missing fields, and so turn a slip into a job that runs every minute.
    if (length !== 5 && length !== 6 && !/^@\w+$/.test(text)) {
      throw new Error('It needs five fields, or six with seconds first');
    }
    this.fields = CronExpressionParser.parse(text, { hashSeed: seed }).fields;
  }

  /** Whether it leaves out some hours of the day. */
  get hasFixedHours(): boolean {
    return this.fields.hour.values.length < 24;
  }

  /** The first wall time after `after`. Throws if there is none. */
  next(after: number): number {
    const earliest = (Math.floor(after / SECOND) + 1) * SECOND;
    for (let day = Math.floor(earliest / DAY) * DAY; day < after + LONGEST_WAIT; day += DAY) {
      const second = this.includesDay(day) ? this.firstSecondFrom((earliest - day) / SECOND) : undefined;
      if (second !== undefined) return day + second * SECOND;
    }
    throw new Error('It names a day that never comes');
  }

  /** Counted from midnight. */
  private firstSecondFrom(least: number): number | undefined {
    const { hour, minute, second } = this.fields;
    for (const h of hour.values) {
      if ((h + 1) * 3600 <= least) continue;
      for (const m of minute.values) {
        const start = h * 3600 + m * 60;
        const s = start + 60 > least ? second.values.find((value) => start + value >= least) : undefined;
        if (s !== undefined) return start + s;
      }
    }
    return undefined;
  }

  private includesDay(day: number): boolean {
    const { month, dayOfMonth, dayOfWeek } = this.fields;
    const date = new Date(day);
    if (!month.values.some((value) => value === date.getUTCMonth() + 1)) return false;

    const endsWithin = (days: number): boolean => new Date(day + days * DAY).getUTCMonth() !== date.getUTCMonth();
    const byDate = dayOfMonth.values.some((value) => (value === 'L' ? endsWithin(1) : value === date.getUTCDate()));
    const inWeek = dayOfWeek.nthDay === 0 || dayOfWeek.nthDay === Math.ceil(date.getUTCDate() / 7);
    // Text, such as `5L`, is the month's last such weekday. Sunday is both 0 and 7.
    const byWeekday = dayOfWeek.values.some(
      (value) =>
        parseInt(String(value)) % 7 === date.getUTCDay() && (typeof value === 'string' ? endsWithin(7) : inWeek),
    );
    // As in every cron, a day needs only one of the two fields where both are given.
    return dayOfMonth.isWildcard || dayOfWeek.isWildcard ? byDate && byWeekday : byDate || byWeekday;
  }
}
