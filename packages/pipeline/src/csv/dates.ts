import type { CsvFileOptions } from './options.js';
import { Unreadable } from './unreadable.js';

type DateOptions = Pick<CsvFileOptions, 'dateOrder' | 'firstYear' | 'timeZone'>;
type Day = readonly [year: string, month: number, day: number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const TIME = /(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$/;
const FIGURES = /^(\d{1,2}|\d{4})([-/.]) ?(\d\d?)\2 ?(\d{1,2}|\d{4})$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const DAY_FIRST = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,})\.?,?[-/ ]?(?<year>\d\d|\d{4})$/;
const MONTH_FIRST = /^(?<month>[a-z]{3,})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?<year>\d\d|\d{4})$/;
/** No date is written with more characters. */
const LONGEST = 80;
const [MINUTE, DAY] = [60_000, 86_400_000];

const NO_DATE = new Unreadable('is not a date in a known spelling, such as 2026-03-24');
const NO_SUCH_DATE = new Unreadable('is a date or a time that does not exist');

/** Makes the function that reads one file's dates. */
export function dateReader(options: DateOptions): (text: string) => Date | Unreadable {
  const { dateOrder, firstYear, timeZone } = options;
  const fromLocal = timeZone === undefined ? (local: number) => new Date(local) : zoneReader(timeZone);

  return (given) => {
    if (given.length > LONGEST) return NO_DATE;
    const text = given.toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
    const time = TIME.exec(text);
    const day = dayOf(text.slice(0, time?.index), dateOrder);
    if (day instanceof Unreadable) return day;

    const [digits, month, date] = day;
    let year = Number(digits);
    if (digits.length === 2) {
      if (firstYear === undefined) return new Unreadable('has no century. Set the option firstYear, as in 1950', true);
      year = firstYear + ((year + 100 - (firstYear % 100)) % 100);
    }
    const midnight = new Date(new Date(0).setUTCFullYear(year, month - 1, date));
    if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== date) {
      return dateOrder
        ? new Unreadable(`is a date that does not exist, with the dateOrder '${dateOrder}'`)
        : NO_SUCH_DATE;
    }
    if (!time) return fromLocal(midnight.getTime(), true);

    const [, hours, minutes, seconds = 0, fraction = '', half, utc, sign, zoneHours = 0, zoneMinutes = 0] = time;
    const limits = [
      [hours, half ? 12 : 23],
      [minutes, 59],
      [seconds, 59],
      [zoneHours, 14],
      [zoneMinutes, 59],
    ];
    if (limits.some(([value, most]) => Number(value) > Number(most))) return NO_SUCH_DATE;
    const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
    const local = midnight.setUTCHours(
      hour,
      Number(minutes),
      Number(seconds),
      Number(fraction.padEnd(3, '0').slice(0, 3)),
    );
    const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * MINUTE;
    return utc || sign ? new Date(local - offset) : fromLocal(local, false);
  };
}

function dayOf(text: string, stated: DateOptions['dateOrder']): Day | Unreadable {
  const [, first, separator, second = '', third = ''] = FIGURES.exec(text) ?? [];
  if (first === undefined) {
    const compact = COMPACT.exec(text);
    if (compact) return [compact[1] as string, Number(compact[2]), Number(compact[3])];
    const { day = '', month: name, year = '' } = (DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text))?.groups ?? {};
    const month = MONTHS.findIndex((each) => name !== undefined && each.startsWith(name)) + 1;
    if (month === 0) return NO_DATE;
    const isYearFirst = stated === 'YMD' && year.length === 2 && day.length === 2 && text.startsWith(day);
    return isYearFirst ? [day, month, Number(year)] : [year, month, Number(day)];
  }

  const [a, b, c] = [Number(first), Number(second), Number(third)];
  if (first.length === 4) return [first, b, c];
  if (stated === 'YMD') return first.length === 2 && third.length <= 2 ? [first, b, c] : NO_DATE;
  if (third.length === 1) return NO_DATE;
  if (stated) return stated === 'DMY' ? [third, b, a] : [third, a, b];
  if (third.length === 2) {
    return new Unreadable(
      "does not show its order. Set the option dateOrder to 'DMY', 'MDY' or 'YMD', and firstYear",
      true,
    );
  }
  // With dots and the year last, the day comes first by convention.
  if (separator === '.' || a > 12 || a === b) return [third, b, a];
  if (b > 12) return [third, a, b];
  if (a === 0 || b === 0) return NO_SUCH_DATE;
  return new Unreadable("may have the day or the month first. Set the option dateOrder to 'DMY' or 'MDY'", true);
}

/** `local` is the clock's reading, as if it were in UTC. */
function zoneReader(timeZone: string): (local: number, isWholeDay: boolean) => Date | Unreadable {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  function offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(time)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
  }

  return (local, isWholeDay) => {
    const [before, after] = [offsetAt(local - DAY), offsetAt(local + DAY)];
    const offsets =
      before === after ? [before] : [before, after].filter((offset) => offsetAt(local - offset) === offset);
    // Where the clocks change at midnight, a day starts with its first moment.
    if (offsets.length === 1 || isWholeDay) return new Date(local - (offsets[0] ?? before));
    const how = offsets.length === 0 ? 'skipped' : 'showed twice';
    return new Unreadable(`is a time that the clocks of ${timeZone} ${how}, so it needs an offset`);
  };
}
