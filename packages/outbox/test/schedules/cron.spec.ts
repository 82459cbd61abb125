// The arithmetic alone, against clocks that are read minute by minute. The other suites go through the public API.
import { CronExpressionParser } from 'cron-parser';
import { Cron } from '../../src/schedules/cron/cron';

const MINUTE = 60_000;
const DAY = 86_400_000;
const cronOf = (cron, timeZone = 'UTC') => new Cron({ id: 'test', cron, timeZone }, 'the test');

function between(cron, after, until) {
  const ticks = [];
  for (let tick = cron.next(after); tick <= until; tick = cron.next(tick)) ticks.push(tick);
  return ticks;
}

describe.each([
  ['Europe/Berlin', '2025-03-30'],
  ['Europe/Berlin', '2025-10-26'],
  ['America/New_York', '2025-03-09'],
  ['America/New_York', '2025-11-02'],
  // Changes of half an hour, at midnight, of two hours, and of a whole day.
  ['Australia/Lord_Howe', '2025-10-04'],
  ['Australia/Lord_Howe', '2025-04-05'],
  ['America/Santiago', '2024-09-08'],
  ['America/Santiago', '2024-04-07'],
  ['Antarctica/Troll', '2025-10-26'],
  ['Pacific/Apia', '2011-12-30'],
])('in %s around %s', (timeZone, date) => {
  const start = Date.parse(date) - DAY;
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  const minutes = Array.from({ length: 3 * 1440 }, (_, index) => start + index * MINUTE);
  const walls = minutes.map((time) => Date.parse(`${format.format(time).replace(' ', 'T')}Z`));

  it.each(['30 2 * * *', '0 2 * * *', '0,45 0-3,23 * * *', '0 */2 * * *', '*/20 * * * *', '15 0-23/1 * * *'])(
    '%s gives the same ticks from wherever it is asked',
    (expression) => {
      const { hour, minute } = CronExpressionParser.parse(expression).fields;
      const matches = (wall) =>
        hour.values.includes(new Date(wall).getUTCHours()) && minute.values.includes(new Date(wall).getUTCMinutes());
      // With fixed hours, a minute ticks if the clock reaches or passes a named time for the first time.
      let reached = walls[0] - MINUTE;
      const expected = minutes.filter((_, index) => {
        if (hour.values.length === 24) return matches(walls[index]);
        let found = false;
        while (reached < walls[index]) found = matches((reached += MINUTE)) || found;
        return found;
      });
      expect(walls.at(-1) - walls[0]).not.toBe(minutes.at(-1) - start);

      const cron = cronOf(expression, timeZone);
      for (let time = expected[0]; time < expected.at(-1); time += 17 * MINUTE + 1) {
        expect(cron.next(time)).toBe(expected.find((tick) => tick > time));
      }
      expect(between(cron, start - 1, minutes.at(-1))).toEqual(expected);
      expect(cron.latest(expected[0], minutes.at(-1), 30)).toEqual(expected.slice(-30));
    },
  );
});

it.each([
  '0 0 31 * *',
  '0 0 29 2 *',
  '0 0 L * *',
  '0 0 1,L 2 *',
  '0 9 * * 5L',
  '0 9 * * 1#2',
  '0 0 * 2 1#5',
  '0 0 13 * 5',
  '0 0 */10 * 7',
  '0 9 ? jan,jul mon-fri',
  '10-50/20 59 23 * * 5-7',
  '@monthly',
])('%s has the ticks that cron-parser finds in UTC', (expression) => {
  const currentDate = new Date('2023-12-30T12:00:00.500Z');
  const expected = CronExpressionParser.parse(expression, { currentDate, tz: 'UTC' })
    .take(20)
    .map((date) => date.getTime());
  expect(expected).toHaveLength(20);
  expect(between(cronOf(expression), currentDate.getTime(), expected[19])).toEqual(expected);
  expect(cronOf(expression).latest(expected[0], expected[19] - 1, 5)).toEqual(expected.slice(14, 19));
});

it('finds the latest ticks among millions', () => {
  const ticks = cronOf('* * * * 1 *').latest(Date.parse('2020-01-01'), Date.parse('2025-12-01'), 2);
  expect(ticks).toEqual([Date.parse('2025-01-31T23:59:58Z'), Date.parse('2025-01-31T23:59:59Z')]);
});
