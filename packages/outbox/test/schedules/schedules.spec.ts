import { AsyncLocalStorage } from 'node:async_hooks';
import { CronExpression } from '@nestjs/schedule';
import { defineEvent, NonRetryableError } from '@oncommit/core';
import { describeEachDialect, dialects } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { CronTime } from 'cron';
import { cronProvider, useApps } from './apps';

const HOURLY = '0 * * * *';
/** A time on the day that most tests run on. */
const on = (time) => `2040-01-10T${time}:00.000Z`;
const hours = (...list) => list.map((hour) => on(`${String(hour).padStart(2, '0')}:00`));
const LATER = { strategy: 'fixed', initialDelay: '150m', maxDelay: '1d' };

/** The two ways to declare a schedule. Each starts an application whose ticks go to `handle` as ISO text. */
const styles = {
  '@DurableCron': (open, { cron, retry, ...timing }, handle, options) =>
    open({
      ...options,
      providers: [
        cronProvider(cron, { id: 'job', retry, ...timing }, (tick) => handle(tick.scheduledAt.toISOString())),
      ],
    }),
  async 'schedule()'(open, { retry, ...timing }, handle, options) {
    const app = await open(options);
    await app.outbox.listen('report', { id: 'job', retry }, (_, { headers }) =>
      handle(headers['oncommit-scheduled-at']),
    );
    await app.outbox.schedule({ id: 'job', event: 'report', ...timing });
    return app;
  },
};

describeEachDialect(
  'schedules',
  (kind) => {
    const open = useApps(kind);
    const itAcrossInstances = kind === 'sqlite' ? () => {} : it;
    let ticks;
    beforeEach(() => void (ticks = []));

    describe.each(Object.keys(styles))('of %s', (style) => {
      const start = (timing, at, handle = (tick): any => ticks.push(tick), options = {}) =>
        styles[style](open, { cron: HOURLY, ...timing }, handle, { at, ...options });

      it('ticks at each time, and shows the last and the next', async () => {
        const app = await start({}, on('00:30'));
        expect(await app.outbox.schedules()).toMatchObject([
          { nextTickAt: new Date(on('01:00')), lastTickAt: undefined },
        ]);
        await app.runUntil(on('03:30'));
        expect(ticks).toEqual(hours(1, 2, 3));
        expect(await app.outbox.schedules()).toMatchObject([
          { id: 'job', cron: HOURLY, timeZone: 'UTC', missed: 'once', overlap: 'queue' },
        ]);
        expect(await app.outbox.schedules()).toMatchObject([
          { lastTickAt: new Date(on('03:00')), nextTickAt: new Date(on('04:00')) },
        ]);
      });

      it.each([
        [undefined, [4, 5]],
        ['all', [1, 2, 3, 4, 5]],
        ['skip', [5]],
      ])('makes up for downtime under missed: %s', async (missed, expected) => {
        await (await start({ missed }, on('00:30'))).close();
        await (await start({ missed }, on('04:30'))).runUntil(on('05:30'));
        expect(ticks).toEqual(hours(...expected));
      });

      it.each([
        ['queue', [1, 2, 3, 4]],
        ['skip', [1, 4]],
        ['allow', [2, 3, 1, 4]],
      ])('meets an unfinished tick under overlap: %s', async (overlap, expected) => {
        let calls = 0;
        const failFirst = (tick) => (calls++ === 0 ? Promise.reject(new Error('later')) : ticks.push(tick));
        await (await start({ overlap, retry: LATER }, on('00:30'), failFirst)).runUntil(on('04:30'));
        expect(ticks).toEqual(hours(...expected));
      });

      it.each(['queue', 'skip'])('goes on after a dead tick under overlap: %s', async (overlap) => {
        const app = await start({ overlap }, on('00:30'), (tick) => {
          if (tick === on('01:00')) throw new NonRetryableError('no');
          ticks.push(tick);
        });
        await app.runUntil(on('03:30'));
        expect(ticks).toEqual(hours(2, 3));
        expect(await app.outbox.stats()).toMatchObject({ dead: 1, blockedKeys: 0 });
      });

      it.each([
        [HOURLY, [on('01:00'), on('02:00')]],
        ['20 * * * *', [on('01:00'), on('01:20'), on('02:20')]],
      ])('keeps a due tick when it is declared again as %s', async (cron, expected) => {
        await (await start({}, on('00:30'))).close();
        const app = await start({ cron }, on('01:10'));
        await app.runUntil(on('02:30'));
        expect(ticks).toEqual(expected);
        expect(await app.outbox.stats()).toMatchObject({ pending: 1 });
      });

      it('drops the coming tick of the expression that it replaces', async () => {
        await (await start({}, on('00:30'))).close();
        const app = await start({ cron: '20 * * * *' }, on('00:40'));
        expect(await app.outbox.stats()).toMatchObject({ pending: 1 });
        await app.runUntil(on('01:30'));
        expect(ticks).toEqual([on('01:20')]);
      });

      it('is not moved by retrying its timer, and gets a new one when declared after a cancel', async () => {
        const first = await start({}, on('00:30'));
        await first.outbox.retryAll({ status: 'pending' });
        await first.runUntil(on('01:30'));
        expect(await first.outbox.cancelAll({})).toBe(1);
        await first.close();
        await (await start({}, on('01:40'))).runUntil(on('02:30'));
        expect(ticks).toEqual(hours(1, 2));
      });

      it('piles nothing up once its code is gone', async () => {
        const first = await start({}, on('00:30'), undefined, { relay: true });
        expect(await first.outbox.schedules()).toMatchObject([{ attended: true }]);
        await first.close();
        const app = await open({ at: on('00:40'), relay: true });
        await app.runUntil(on('06:30'));
        expect(await app.outbox.schedules()).toMatchObject([{ id: 'job', attended: false }]);
        expect((await app.outbox.find({ listener: 'job' })).length).toBe(style === '@DurableCron' ? 0 : 1);

        await (style === '@DurableCron' ? app.outbox.retire('job') : app.outbox.unschedule('job'));
        expect(await app.outbox.schedules()).toEqual([]);
        expect(await app.outbox.find({ name: 'oncommit.timer' })).toEqual([]);
      });

      itAcrossInstances('ticks once when three instances declare it together', async () => {
        await open();
        const apps = await Promise.all([0, 1, 2].map(() => start({}, on('00:30'))));
        for (const hour of [1, 2]) {
          for (const app of apps) await app.jumpTo(on(`0${hour}:01`));
          await Promise.all(apps.map((app) => app.outbox.drain()));
        }
        await apps[0].outbox.drain();
        expect(ticks).toEqual(hours(1, 2));
      });
    });

    it.each([
      ['once', [3, 4]],
      ['all', [1, 2, 3, 4]],
      ['skip', [4]],
    ])('takes a pause of a @DurableCron for downtime under missed: %s', async (missed, expected) => {
      // The context of whoever starts the application or resumes the listener must not stick to the schedule.
      const users = new AsyncLocalStorage();
      const context = { capture: () => users.getStore(), restore: (user, run) => users.run(user, run) };
      const record = (tick) => ticks.push({ ...tick, user: users.getStore() });
      const providers = [cronProvider(HOURLY, { id: 'job', missed }, record)];
      const app = await open({ at: on('00:30'), providers, context, around: (init) => users.run('ann', init) });
      await app.outbox.pause('job');
      await app.runUntil(on('03:30'));
      expect(ticks).toEqual([]);
      await users.run('bob', () => app.outbox.resume('job'));
      await app.runUntil(on('04:30'));
      expect(ticks).toEqual(hours(...expected).map((time) => ({ id: 'job', scheduledAt: new Date(time) })));
    });

    it('keeps a @DurableCron from the calls that are for other schedules', async () => {
      const { outbox } = await open({ providers: [cronProvider(HOURLY, { id: 'job' }, () => {})] });
      const refusal = { code: 'OUTBOX_USAGE', message: expect.stringContaining('@DurableCron') };
      await expect(outbox.schedule({ id: 'job', cron: HOURLY, event: 'e' })).rejects.toMatchObject(refusal);
      await expect(outbox.unschedule('job')).rejects.toMatchObject(refusal);
      await expect(outbox.retire('oncommit.timer:job')).rejects.toMatchObject(refusal);
      expect(await outbox.schedules()).toHaveLength(1);
    });

    it("joins the caller's transaction", async () => {
      const app = await open({ at: on('00:30') });
      await app.outbox.listen('report', { id: 'reports' }, (payload) => ticks.push(payload));
      const schedule = (id) => app.outbox.schedule({ id, cron: HOURLY, event: 'report', payload: id });
      const undone = (work) =>
        expect(app.transaction(() => work().then(() => Promise.reject('no')))).rejects.toBe('no');
      await undone(() => schedule('undone'));
      await app.transaction(async () => {
        await Promise.all(['kept', "o'Brien ✓", 'brief'].map(schedule));
        expect(await app.outbox.unschedule('brief')).toBe(true);
      });
      await undone(() => app.outbox.unschedule('kept'));
      expect(await app.outbox.unschedule('brief')).toBe(false);
      expect(await app.outbox.stats()).toMatchObject({ pending: 2 });
      await app.runUntil(on('01:30'));
      expect(ticks.sort()).toEqual(['kept', "o'Brien ✓"]);
      expect(await app.outbox.schedules({ after: 'kept', limit: 5 })).toMatchObject([{ id: "o'Brien ✓" }]);
      expect(await app.outbox.schedules({ limit: 1 })).toMatchObject([
        { id: 'kept', event: 'report', payload: 'kept' },
      ]);
    });

    it('leaves one schedule after concurrent replacements', async () => {
      const app = await open({ at: on('00:30') });
      await app.outbox.listen('report', { id: 'reports' }, (payload) => ticks.push(payload));
      const replace = (payload) => app.outbox.schedule({ id: 'a', cron: HOURLY, event: 'report', payload });
      await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map(replace));
      const [{ payload }] = await app.outbox.schedules();
      await app.runUntil(on('01:30'));
      expect(ticks).toEqual([payload]);
    });

    it('is run by an instance that never made a schedule, with its context and a payload checked once', async () => {
      const Charge = defineEvent('charge', ({ euros }) => ({ cents: euros * 100, on: new Date(0) }));
      let user = 'ann';
      const context = { capture: () => user, restore: (value, run) => ((user = value), run()) };
      const first = await open({ at: on('00:30'), context });
      await first.outbox.schedule({ id: 'a', cron: HOURLY, event: Charge, payload: { euros: 2 } });
      await first.close();

      user = 'nobody';
      const app = await open({ at: on('00:40'), context });
      await app.outbox.listen(Charge, { id: 'charges' }, (payload) => ticks.push([user, payload]));
      await app.runUntil(on('02:30'));
      expect(ticks).toEqual(Array(2).fill(['ann', { cents: 200, on: new Date(0) }]));
      expect(app.tester.events(Charge)).toHaveLength(2);
    });

    it('keeps the ticks of a listener with a key of its own going past a dead one', async () => {
      const app = await open({ at: on('00:30') });
      await app.outbox.listen('report', { id: 'keyed', key: 'user', retry: { maxAttempts: 1 } }, () => {
        if (ticks.push('call') === 1) throw new Error('no');
      });
      await app.outbox.schedule({ id: 'a', cron: HOURLY, event: 'report', payload: { user: 7 }, overlap: 'skip' });
      await app.runUntil(on('03:30'));
      expect(ticks).toHaveLength(3);
    });

    itAcrossInstances('reaches a running relay that had no schedules', async () => {
      const worker = await open({ relay: { pollInterval: '20ms' } });
      await worker.outbox.listen('report', { id: 'reports' }, (payload) => ticks.push(payload));
      expect((await worker.outbox.stats()).listeners.map(({ id }) => id)).toEqual(['reports']);
      await (await open()).outbox.schedule({ id: 'a', cron: '* * * * * *', event: 'report', payload: 'hello' });
      await until(() => ticks.includes('hello'));
    });
  },
  [...dialects, 'memory'],
);

describe('the times of a schedule', () => {
  const open = useApps('memory');
  async function ticksOf(cron, options, from, to) {
    const ticks = [];
    const record = ({ scheduledAt }) => ticks.push(scheduledAt.toISOString().slice(0, 16));
    await (await open({ at: from, providers: [cronProvider(cron, { id: 'job', ...options }, record)] })).runUntil(to);
    return ticks;
  }

  it.each([
    ['Europe/Berlin', '30 2 * * *', ['2040-03-24T01:30', '2040-03-25T01:00', '2040-03-26T00:30']],
    ['Europe/Berlin', '30 2 * * *', ['2040-10-27T00:30', '2040-10-28T00:30', '2040-10-29T01:30']],
    ['Europe/Berlin', '30 * * * *', ['2040-03-25T00:30', '2040-03-25T01:30', '2040-03-25T02:30']],
    ['Europe/Berlin', '30 * * * *', ['2040-10-28T00:30', '2040-10-28T01:30', '2040-10-28T02:30']],
    ['America/New_York', '30 2 * * *', ['2040-03-10T07:30', '2040-03-11T07:00', '2040-03-12T06:30']],
    ['America/New_York', '30 1 * * *', ['2040-11-03T05:30', '2040-11-04T05:30', '2040-11-05T06:30']],
    ['America/New_York', CronExpression.EVERY_HOUR, ['2040-03-11T06:00', '2040-03-11T07:00', '2040-03-11T08:00']],
    ['America/New_York', CronExpression.EVERY_HOUR, ['2040-11-04T05:00', '2040-11-04T06:00', '2040-11-04T07:00']],
    ['UTC', '0 0 31 * *', ['2040-01-31T00:00', '2040-03-31T00:00', '2040-05-31T00:00']],
    ['UTC', '0 0 L * *', ['2040-01-31T00:00', '2040-02-29T00:00', '2040-03-31T00:00']],
    ['UTC', '0 0 29 2 *', ['2092-02-29T00:00', '2096-02-29T00:00', '2104-02-29T00:00']],
  ])('in %s, %s ticks at %j', async (timeZone, cron, expected) => {
    const near = (time, minutes) => new Date(Date.parse(`${time}Z`) + minutes * 60_000).toISOString();
    expect(await ticksOf(cron, { timeZone }, near(expected[0], -10), near(expected[2], 10))).toEqual(expected);
  });

  it("takes every value of @nestjs/schedule's CronExpression, and reads it as that does", async () => {
    const { outbox } = await open();
    const expressions = Object.entries(CronExpression);
    expect(expressions.length).toBeGreaterThan(80);
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now());
    for (const [id, cron] of expressions) await outbox.schedule({ id, cron, event: 'e', timeZone: 'Asia/Kolkata' });
    clock.mockRestore();

    const schedules = await outbox.schedules();
    const now = new Date(schedules.find(({ id }) => id === 'EVERY_SECOND').nextTickAt.getTime() - 1000);
    const theirs = (cron) => new CronTime(cron, 'Asia/Kolkata').getNextDateFrom(now, 'Asia/Kolkata').toJSDate();
    expect(Object.fromEntries(schedules.map(({ id, nextTickAt }) => [id, nextTickAt]))).toEqual(
      Object.fromEntries(expressions.map(([id, cron]) => [id, theirs(cron)])),
    );
  });

  it('catches up with the latest 1,000 ticks at most', async () => {
    const ticks = [];
    const providers = [cronProvider(HOURLY, { id: 'job', missed: 'all' }, (tick) => ticks.push(+tick.scheduledAt))];
    await (await open({ at: '2035-01-01', providers })).close();
    await (await open({ at: on('00:30'), providers })).outbox.drain();
    expect(ticks).toEqual(Array.from({ length: 1000 }, (_, index) => Date.parse(on('00:00')) - (999 - index) * 3.6e6));
  });

  it.each(['once', 'skip'])('under missed: %s, tells seconds of downtime from seconds of lateness', async (missed) => {
    const ticks = [];
    const providers = [cronProvider('* * * * * *', { id: 'job', missed }, (tick) => ticks.push(+tick.scheduledAt))];
    const first = await open({ providers });
    const [{ nextTickAt }] = await first.outbox.schedules();
    await first.close();
    await until(() => Date.now() > +nextTickAt + 1000);

    const app = await open({ providers, relay: true });
    const [{ startedAt }] = (await app.outbox.stats()).relays;
    await app.outbox.drain();
    const lastMissed = Math.ceil(+startedAt / 1000) * 1000 - 1000;
    await app.jumpTo(new Date(lastMissed + 20_000).toISOString());
    await app.outbox.drain();
    const from = missed === 'once' ? lastMissed : lastMissed + 1000;
    expect(ticks.slice(0, 15)).toEqual(Array.from({ length: 15 }, (_, index) => from + index * 1000));
  });

  it('skips no tick for waiting behind other timers', async () => {
    const app = await open({ at: on('00:30'), relay: { concurrency: 1 }, context: slowTimers() });
    const ticks = [];
    await app.outbox.listen('report', { id: 'reports' }, (payload) => ticks.push(payload));
    for (const id of 'abcde')
      await app.outbox.schedule({ id, cron: HOURLY, event: 'report', payload: id, missed: 'skip' });
    await app.outbox.pause('reports');
    await app.runUntil(on('01:30'));
    await app.outbox.resume('reports');
    await app.outbox.drain();
    expect(ticks).toEqual([...'abcde']);

    /** Each delivery takes 20 seconds, so the last timer runs more than a minute late. */
    function slowTimers() {
      return { capture: () => 1, restore: (_, run) => run().then(() => app.jumpBy('20s')) };
    }
  });

  const badTimings = [
    [{ cron: '61 * * * *' }, /cron expression of .*(Jobs.tick|"job"), "61 \* \* \* \*", is not valid/],
    [{ cron: '* * * *' }, /five fields/],
    [{ cron: '' }, /five fields/],
    [{ cron: '@sometimes' }, /not valid/],
    [{ cron: '0 0 30 2 *' }, /not valid/],
    [{ cron: '0 0 31 2,4 *' }, /not valid/],
    [{ cron: 'L * * * *' }, /not valid/],
    [{ cron: undefined }, /must be a string/],
    [{ timeZone: 'Europe/Atlantis' }, /timeZone of .*(Jobs.tick|"job").*Atlantis/],
    [{ timeZone: '+01:00' }, /timeZone/],
    [{ missed: 'never' }, /missed of .* 'once', 'all', 'skip'/],
    [{ overlap: true }, /overlap of/],
    [{ timezone: 'UTC' }, /timezone/],
    [{ id: '' }, /needs an id/],
  ];
  it.each(badTimings)('refuses %j by name', async (change, message) => {
    const { cron, ...options } = { id: 'job', cron: HOURLY, ...change };
    expect(() => cronProvider(cron, options, () => {})).toThrow(message);
    const { outbox } = await open();
    await expect(outbox.schedule({ cron, event: 'e', ...options })).rejects.toThrow(message);
    expect(await outbox.schedules()).toEqual([]);
  });

  it.each([
    [{ event: undefined }, 'needs an event'],
    [{ payload: () => {} }, 'The payload of the schedule "job"'],
    [{ payload: { user: {} } }, 'The key of the schedule "job"'],
    [{ id: 'x'.repeat(256) }, 'over the limit'],
    [{ event: defineEvent('e', () => JSON.parse('')) }, '"e"'],
  ])('refuses what no tick could store: %j', async (change, message) => {
    const { outbox } = await open();
    await outbox.listen('e', { id: 'keyed', key: 'user' }, () => {});
    await expect(outbox.schedule({ id: 'job', cron: HOURLY, event: 'e', ...change })).rejects.toThrow(message);
    expect(await outbox.schedules()).toEqual([]);
  });

  it("gives a @DurableCron a listener's limit", async () => {
    let calls = 0;
    const options = { id: 'job', limit: { rate: { max: 1, per: '2h' } } };
    const app = await open({ at: on('00:30'), providers: [cronProvider(HOURLY, options, () => calls++)] });
    await app.runUntil(on('04:30'));
    expect([calls, (await app.outbox.find({ listener: 'job' })).length]).toEqual([2, 2]);
    await expect(
      open({ providers: [cronProvider(HOURLY, { id: 'bad', limit: { concurrency: 0 } }, () => {})] }),
    ).rejects.toThrow('limit.concurrency of Jobs.tick');
  });

  it("gives a @DurableCron a listener's timeout and retries", async () => {
    const options = { id: 'job', timeout: '5ms', retry: { maxAttempts: 2, initialDelay: '1m' } };
    const app = await open({
      at: on('00:30'),
      providers: [cronProvider(HOURLY, options, () => new Promise(() => {}))],
    });
    await app.runUntil(on('01:30'));
    expect(await app.outbox.find({ listener: 'job' })).toMatchObject([
      { status: 'dead', attempts: 2, error: expect.stringContaining('timeout of 5 ms') },
    ]);
  });
});
