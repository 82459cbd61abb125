import { types } from 'node:util';
import { quote, WorkflowSetupError } from '../errors.js';

/** Converts between moments and the clock times that a column with no time zone holds. */
export interface TimeZone {
  /** As `2026-07-01 14:00:00.000`. */
  format(date: Date): string;
  /** Takes a day, or a day and a time. Anything else, such as `infinity`, gives an invalid date. */
  parse(text: string): Date;
}

/** Noon on a day in each half of the year, which together show whether a zone has summer time. */
export const PROBES = { january: '2026-01-15 12:00:00', july: '2026-07-15 12:00:00', day: '2026-01-15' };

const CLOCK_TIME = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d(?:\.\d+)?))?$/;
const OFFSET = /^(?:GMT)?([+-])(\d\d?):?(\d\d)(?::(\d\d))?$/;

export const UTC = zoneWith(() => 0);

const LOCAL: TimeZone = {
  format: zoneWith((time) => -new Date(time).getTimezoneOffset() * 60_000).format,
  parse: (text) => new Date(isoOf(text)),
};

/** The zone that an adapter names. */
export function zoneNamed(name: string): TimeZone {
  if (name === 'local') return LOCAL;
  if (name === 'UTC' || name === 'Z') return UTC;
  if (OFFSET.test(name)) return zoneWith(() => offsetIn(name));
  const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  return zoneWith((time) => offsetIn(format.format(time).split(' ').at(-1) as string));
}

/**
 * The zones that the ORM reads dates in: the one that its adapter names, or else those in which the driver has read
 * `PROBES`. Asking the driver covers its own options and type parsers, which no adapter can see all of.
 */
export function zonesOf(
  named: string | undefined,
  read: Record<string, unknown>,
): { zone: TimeZone; dayZone: TimeZone } {
  if (named !== undefined) return { zone: zoneNamed(named), dayZone: zoneNamed(named) };
  return { zone: zoneSeenIn(read, ['january', 'july']), dayZone: zoneSeenIn(read, ['day']) };
}

function zoneSeenIn(read: Record<string, unknown>, probes: readonly (keyof typeof PROBES)[]): TimeZone {
  const samples = probes.flatMap((probe) => {
    const date = read[probe];
    return types.isDate(date) ? [{ text: PROBES[probe], time: date.getTime() }] : [];
  });
  // A driver that gives text leaves it to `new Date(text)`, which is local too.
  if (samples.every(({ text, time }) => LOCAL.parse(text).getTime() === time)) return LOCAL;
  const [offset = 0, ...others] = samples.map(({ text, time }) => UTC.parse(text).getTime() - time);
  return zoneWith(() => {
    if (others.every((other) => other === offset)) return offset;
    throw new WorkflowSetupError(
      `tableStore() cannot tell the time zone in which the driver reads a date such as ${quote(PROBES.july)}. ` +
        "Name it in the adapter's `timeZone`, or set the column to a string.",
    );
  });
}

/** `offsetAt` gives the milliseconds that the zone's clocks are ahead of UTC at a moment. */
function zoneWith(offsetAt: (time: number) => number): TimeZone {
  return {
    format: (date) => new Date(date.getTime() + offsetAt(date.getTime())).toISOString().slice(0, -1).replace('T', ' '),
    parse(text) {
      const clock = new Date(`${isoOf(text)}Z`);
      const time = clock.getTime();
      // The first offset may be that of the other side of a clock change.
      return Number.isNaN(time) ? clock : new Date(time - offsetAt(time - offsetAt(time)));
    },
  };
}

function isoOf(text: string): string {
  const [, day, time = '00:00:00'] = CLOCK_TIME.exec(text) ?? [];
  return day === undefined ? 'invalid' : `${day}T${time}`;
}

function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(text) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
