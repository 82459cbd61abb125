import { setTimeout as pause } from 'node:timers/promises';
import { Snooze } from '@oncommit/outbox';
import { describeEachDialect, dialects } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { AT_ONCE, fail, range, useBed } from './bed';

/** With this, only a wake-up or a timer can explain a delivery. */
const NO_POLLING = { relay: { pollInterval: '1h' } };

const of = (group, count) => range(count).map((n) => ({ group, n }));
const names = (payloads) => payloads.map(({ group, n }) => `${group}${n}`);

/** Notes the most calls that were ever under way at once, in all and for each group. */
function gauge() {
  const [now, most] = [{}, {} as Record<string, number>];
  const during = async (group, work) => {
    for (const name of ['all', group]) most[name] = Math.max(most[name] ?? 0, (now[name] = (now[name] ?? 0) + 1));
    await work();
    for (const name of ['all', group]) now[name]--;
  };
  return { most, during };
}

describeEachDialect(
  'limit',
  (kind) => {
    const bed = useBed(kind);
    afterEach(async () => {
      for (const table of bed.database ? ['limit_ledgers', 'limit_starts', 'held_groups'] : []) {
        await bed.database.query(`DELETE FROM oncommit_${table}`);
      }
    });
    const listenerStats = async (app) => (await app.outbox.stats()).listeners[0];

    describe('rate', () => {
      it('starts at most max in any span, which slides, and costs no attempt', async () => {
        const app = await bed.open({ retry: { maxAttempts: 1 } });
        const seen = await app.collect('e', { limit: { rate: { max: 3, per: '1h' } } });
        await app.publishAll('e', [0, 1]);
        await app.outbox.drain();
        await app.advance('40m');
        await app.publishAll('e', [2, 3, 4, 5, 6]);
        await app.outbox.drain();
        expect(seen).toEqual(range(3));
        await app.advance('19m');
        expect(seen).toEqual(range(3));
        await app.advance('1m');
        expect(seen).toEqual(range(5));
        await app.advance('40m');
        expect(seen).toEqual(range(6));
        expect(await app.outbox.find()).toMatchObject([{ payload: 6, status: 'pending', attempts: 0 }]);
      });

      it('counts failed and snoozed attempts', async () => {
        const app = await bed.open({ retry: AT_ONCE });
        let calls = 0;
        await app.outbox.listen('e', { id: 'l', limit: { rate: { max: 4, per: '1h' } } }, () => {
          throw ++calls % 2 ? new Error('no') : new Snooze(0);
        });
        await app.publish('e');
        await app.outbox.drain();
        expect(calls).toBe(4);
      });

      it.each([undefined, 'group'])('goes on when the span has passed, without polling (by: %s)', async (by) => {
        const app = await bed.open(NO_POLLING);
        const times = [];
        const limit = { rate: { max: 2, per: 100 }, by };
        await app.outbox.listen('e', { id: 'l', limit }, () => void times.push(performance.now()));
        await app.publishAll('e', of('a', 6));
        await until(() => times.length === 6);
        for (const n of range(4)) expect(times[n + 2] - times[n]).toBeGreaterThanOrEqual(99);
      });

      it('deletes the starts that count no more, and only those', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { limit: { rate: { max: 1, per: '1h' }, by: 'group' } });
        const { permits } = app.engine.store;
        await app.publishAll('e', of('a', 1));
        await app.outbox.drain();
        await app.engine.advanceTime('30m');
        await app.publishAll('e', of('b', 2));
        await app.outbox.drain();
        await app.engine.advanceTime('30m');
        expect([await permits.prune(10), await permits.prune(10)]).toEqual([1, 0]);
        await app.outbox.drain();
        expect(names(seen)).toEqual(['a0', 'b0']);
      });

      it('gives each value its own, and one to the deliveries with none', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { limit: { rate: { max: 2, per: '1h' }, by: 'group' } });
        const groups = ['a', 'A', 'a ', '', 7, 'a,b', '__proto__', "'\0\ud800", 'x'.repeat(5000), undefined];
        await app.publishAll('e', [...groups.flatMap((group) => of(group, 3)), ...of(null, 3), ...of('7', 3)]);
        await app.outbox.drain();
        expect(names(seen).sort()).toEqual(names(groups.flatMap((group) => of(group, 2))).sort());
        await expect(app.publish('e', { group: {} })).rejects.toThrow(/limit.by of "e".*string or a number/);
      });

      it('applies every limit of a list', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', {
          limit: [
            { rate: { max: 1, per: '1m' }, by: 'n' },
            { rate: { max: 2, per: '1m' }, by: 'group' },
            { rate: { max: 5, per: '1h' } },
          ],
        });
        await app.publishAll('e', [...of('a', 4), ...of('b', 4)]);
        await app.outbox.drain();
        expect(seen.map(({ n }) => n).sort()).toEqual([0, 1, 2, 3]);
        expect(seen.map(({ group }) => group).sort()).toEqual(['a', 'a', 'b', 'b']);
        await app.advance('1m');
        await app.advance('1m');
        expect(seen).toHaveLength(5);
        await app.advance('1h');
        expect(seen).toHaveLength(8);
      });

      it('keeps the order of a key whose deliveries are in different groups', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { key: 'key', limit: { rate: { max: 1, per: '1h' }, by: 'group' } });
        await app.publishAll(
          'e',
          [...'aabab'].map((group, n) => ({ key: 'k', group, n })),
        );
        await app.outbox.drain();
        expect(names(seen)).toEqual(['a0']);
        await app.advance('1h');
        expect(names(seen)).toEqual(['a0', 'a1', 'b2']);
        await app.advance('1h');
        expect(names(seen)).toEqual(['a0', 'a1', 'b2', 'a3', 'b4']);
      });

      it('holds many waiting groups out of the way, and wakes them in order', async () => {
        const app = await bed.open(NO_POLLING);
        const seen = await app.collect('e', { limit: { rate: { max: 1, per: '1h' }, by: 'group' } });
        const groups = range(200).map((n) => `g${n}-`);
        const all = groups.flatMap((group) => of(group, 3));
        await app.publishAll('e', all);
        await app.outbox.drain();
        expect((await app.engine.store.groups.after('collector', '', 200)).length).toBeLessThanOrEqual(32);
        expect(await listenerStats(app)).toMatchObject({ pending: 400, limited: 400 });

        await app.publishAll('e', of('new', 1));
        await app.outbox.drain();
        expect(names(seen.splice(200))).toEqual(['new0']);
        for (const n of [1, 2]) {
          await app.advance('1h');
          expect(seen.slice(200 * n).map((payload) => payload.n)).toEqual(Array(200).fill(n));
        }
        expect(await app.engine.store.groups.peek('collector')).toEqual({ queued: false, dueIn: undefined });
      });

      it('lets the event names that it does not apply to pass those that wait', async () => {
        const app = await bed.open();
        const seen = [];
        const limit = { rate: { max: 1, per: '1h' } };
        const handle = (payload) => void seen.push(payload);
        await app.engine.register({ id: 'l', label: 'l', events: {}, limit, rateAppliesTo: ['start'], handle });
        for (const name of ['start', 'start', 'wake', 'wake']) await app.engine.enqueue('l', { name, payload: name });
        await app.outbox.drain();
        expect(seen.sort()).toEqual(['start', 'wake', 'wake']);
      });
    });

    describe('concurrency', () => {
      it.each([1, 5])(
        'is reached and never passed, in all and for each group (groupCommit: %d)',
        async (groupCommit) => {
          const app = await bed.open(NO_POLLING);
          const { most, during } = gauge();
          const full = latch();
          let calls = 0;
          const limit = [{ concurrency: 5 }, { concurrency: 2, by: 'group' }];
          await app.outbox.listen('e', { id: 'l', limit, groupCommit }, ({ group }) =>
            during(group, async () => {
              if (++calls === (groupCommit === 1 ? 5 : 1)) full.open();
              await full.opened;
              await pause(calls % 3);
            }),
          );
          await app.publishAll('e', [...of('a', 40), ...of('b', 40), ...of('c', 40)]);
          await until(() => calls === 120);
          expect(most.all).toBeLessThanOrEqual(5);
          expect(Math.max(most.a, most.b, most.c)).toBeLessThanOrEqual(2);
        },
      );

      bed.itAcrossInstances('holds across instances, and passes on from one that stops', async () => {
        const apps = [await bed.open({ relay: { pollInterval: 20 } }), await bed.open({ relay: { pollInterval: 20 } })];
        const { most, during } = gauge();
        const ran = [];
        for (const app of apps) {
          await app.outbox.listen('e', { id: 'l', limit: { concurrency: 3 } }, () =>
            during('any', () => pause(2).then(() => ran.push(app))),
          );
        }
        await apps[0].publishAll('e', range(300));
        await until(() => ran.length > 50);
        await ran.at(-1).close();
        await until(() => ran.length === 300);
        expect(most.all).toBe(3);
      });

      it('does not keep a slot for a delivery that waits for its retry, or behind its key', async () => {
        const app = await bed.open({ retry: { initialDelay: '1h' } });
        const seen = [];
        await app.outbox.listen('e', { id: 'l', key: 'group', limit: { concurrency: 1 } }, ({ group, n }) =>
          group === 'a' ? fail() : seen.push(n),
        );
        await app.publishAll('e', [...of('a', 20), ...of('b', 3)]);
        await app.outbox.drain();
        expect(seen).toEqual([0, 1, 2]);
      });
    });

    describe('groups', () => {
      it('take turns, with priority within each', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { concurrency: 1, limit: { by: 'group' } });
        await app.publishAll('e', of('a', 500), () => ({ priority: 9 }));
        await app.publishAll('e', [...of('b', 3), ...of('c', 2)], ({ n }) => ({ priority: n }));
        await app.outbox.drain();
        expect(names(seen.slice(0, 6)).sort()).toEqual(['a0', 'a1', 'b1', 'b2', 'c0', 'c1']);
        expect(names(seen.filter(({ group }) => group !== 'a'))).toEqual(['b2', 'c1', 'b1', 'c0', 'b0']);
        expect(seen).toHaveLength(505);
      });

      it('take turns at a rate that they share, from one relay to the next', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { limit: [{ by: 'group' }, { rate: { max: 1, per: '1h' } }] });
        await app.publishAll('e', [...of('a', 5), ...of('b', 5), ...of('c', 1)]);
        for (let hour = 0; hour < 5; hour++) await app.advance('1h');
        expect(names(seen)).toEqual(['a0', 'b0', 'c0', 'a1', 'b1']);
      });

      it('take in what was delayed, stored before the limit, or stored by an instance without the code', async () => {
        const before = await bed.open();
        await before.collect('e');
        await before.publishAll('e', of('a', 50));
        await before.close();
        const app = await bed.open();
        const seen = await app.collect('e', { limit: { rate: { max: 1, per: '1d' }, by: 'group' } });
        const publisher = kind === 'sqlite' ? app : await bed.open();
        await publisher.publishAll('e', of('b', 2));
        expect(await app.engine.store.groups.after('collector', '', 10)).toHaveLength(1);
        await publisher.publishAll('e', of('c', 2), () => ({ delay: '1m' }));
        await app.advance('1m');
        expect(names(seen).sort()).toEqual(['a0', 'b0', 'c0']);
      });

      it.each([
        ['goes by another path', { rate: { max: 100, per: '1d' }, by: 'n' }, '1h'],
        ['is gone', undefined, 0],
      ])('lose nothing when the limit %s', async (_, limit, wait) => {
        const before = await bed.open();
        const first = await before.collect('e', { limit: { rate: { max: 1, per: '1h' }, by: 'group' } });
        await before.publishAll(
          'e',
          range(50).flatMap((group) => of(group, 2)),
        );
        await before.outbox.drain();
        await before.publishAll('e', of('late', 1));
        if (!limit) await before.outbox.retire('collector');
        await before.close();
        const app = await bed.open();
        const second = await app.collect('e', { limit });
        await app.advance(wait);
        expect([first.length, second.length]).toEqual([50, 51]);
      });

      it('can be paused and cancelled', async () => {
        const app = await bed.open();
        const seen = await app.collect('e', { key: 'group', limit: { by: 'group' } });
        await app.outbox.pause('collector');
        await app.publishAll('e', [...of('a', 2), ...of('b', 2)]);
        await app.outbox.drain();
        expect(await app.outbox.cancelAll({ key: 'a' })).toBe(2);
        await app.outbox.resume('collector');
        await app.outbox.drain();
        expect(names(seen)).toEqual(['b0', 'b1']);
      });
    });

    it.each([
      { rate: { max: 1, per: '1d' } },
      { rate: { max: 1, per: '1d' }, by: 'group' },
      { concurrency: 1 },
      { concurrency: 1, by: 'group' },
    ])('shows what waits for %j as limited, and not as lag', async (limit) => {
      const app = await bed.open();
      const done = latch();
      await app.outbox.listen('e', { id: 'l', limit, key: 'key' }, () => limit.concurrency && done.opened);
      await app.publishAll('e', of('a', 4), ({ n }) => ({ key: n % 2 }));
      await app.engine.advanceTime('1h');
      expect(await listenerStats(app)).toMatchObject({ limited: 0, oldestAge: expect.closeTo(3_600_000, -5) });

      await app.engine.relays.start();
      await until(async () => expect(await app.outbox.stats()).toMatchObject({ pending: 3, limited: 3 }));
      expect((await app.outbox.stats()).oldestAge).toBeLessThan(60_000);
      done.open();
    });

    it('shows as lag what no instance attends to', async () => {
      const app = await bed.open();
      await app.collect('e', { limit: { rate: { max: 1, per: '1m' } } });
      await app.publishAll('e', range(3));
      await app.outbox.drain();
      await app.engine.advanceTime('1h');
      expect(await listenerStats(app)).toMatchObject({ limited: 0, oldestAge: expect.closeTo(3_600_000, -5) });
    });
  },
  [...dialects, 'memory'],
);

describe('a bad limit', () => {
  const bed = useBed('memory');
  it.each([
    [5, 'must be an object'],
    [null, 'must be an object'],
    [{}, 'needs a rate, a concurrency or a by'],
    [{ concurency: 1 }, 'concurency'],
    [{ perTenant: true }, 'perTenant'],
    [{ concurrency: 0 }, 'limit.concurrency'],
    [{ rate: 10 }, 'limit.rate'],
    [{ rate: { max: 1.5, per: '1s' } }, 'limit.rate.max'],
    [{ rate: { max: 1 } }, 'limit.rate.per'],
    [[{ by: 'a' }, { rate: { max: 1, per: 0 } }], 'limit.rate.per'],
    [{ by: 'a.' }, 'limit.by'],
    [{ by: () => 1 }, 'limit.by'],
  ])('such as %j is refused, by name', async (limit, text) => {
    const listening = (await bed.open()).collect('e', { limit });
    await expect(listening).rejects.toThrow(text);
    await expect(listening).rejects.toThrow("'collector'");
  });
});
