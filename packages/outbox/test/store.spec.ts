import { describeEachDialect, dialects } from '@test/support/databases';
import { latch } from '@test/support/waiting';
import { State, Suspicion } from '../src/store/rows';
import { fail, range, useBed } from './bed';
import { atCommit, claim, costOf, seed } from './store-kit';

const text = (bytes, letter = 'x') => JSON.stringify(letter.repeat((bytes - 2) / Buffer.byteLength(letter)));
const eventIds = ({ rows }) => rows.map(({ eventId }) => eventId);

/** Runs `work` while a transaction that has made due rows ready is still open. */
async function whilePromoting(app, limit, work) {
  const [locked, proceed] = [latch(), latch()];
  const holder = app.transaction({ isolation: 'READ COMMITTED' }, async () => {
    await app.engine.store.queue.promote('l', limit).finally(locked.open);
    await proceed.opened;
  });
  await locked.opened;
  await work().finally(proceed.open);
  await holder;
}

describeEachDialect(
  'the store',
  (kind) => {
    const bed = useBed(kind);
    const itOnServers = kind === 'postgres' || kind === 'mysql' ? it : () => {};

    describe("an event's id", () => {
      it.each(['e', 'no one listens'])(
        'is remembered until the window has passed since it fell due: %s',
        async (name) => {
          const app = await bed.open({ deduplicationWindow: '1d' });
          const seen = await app.collect('e');
          const isDuplicate = async () => (await app.publish(name, 1, { id: 'renewal', delay: '30d' })).duplicate;
          expect(await isDuplicate()).toBe(false);
          for (const step of ['29d', '36h']) {
            await app.advance(step);
            await app.engine.store.intake.forget(10);
            expect(await isDuplicate()).toBe(true);
          }
          await app.advance('13h');
          expect([seen.length, await isDuplicate()]).toEqual([Number(name === 'e'), false]);
        },
      );
    });

    describe('a claim', () => {
      it('takes the most urgent rows, of negative priority last', async () => {
        const app = await bed.open();
        await seed(
          app,
          [-1, 0, 2, -5, 0].map((priority, n) => ({ priority, eventId: `${n}` })),
        );
        expect(eventIds(await claim(app, { limit: 3 }))).toEqual(['2', '1', '4']);
      });

      itOnServers('reads only the rows that it takes, however long the backlog', async () => {
        const app = await bed.open();
        await seed(app, Array(2000).fill({}));
        const { reads } = await costOf(app, () => claim(app, { limit: 10 }));
        expect(reads).toBeGreaterThanOrEqual(10);
        expect(reads).toBeLessThan(100);
      });

      it.each(['payload', 'headers', 'context'])('stops at its bytes, counting those of the %s', async (part) => {
        const app = await bed.open();
        const sizes = [10, 10, 4000, 10, 4000, 4000, 10, 4000, 10];
        const contents = sizes.map((size) => text(size, 'é'));
        await seed(
          app,
          contents.map((content, n) => ({ [part]: content, eventId: `${n}` })),
        );
        const first = await claim(app, { bytes: 10_000 });
        const second = await claim(app, { bytes: 10_000, token: 'relay.2' });
        expect([first.rows.length, first.more, second.rows.length, second.more]).toEqual([6, true, 3, false]);
        expect([...first.rows, ...second.rows]).toMatchObject(
          contents.map((content, n) => ({ [part]: content, eventId: `${n}`, attempts: 0, suspicion: Suspicion.NONE })),
        );
      });

      it('takes a row that is larger than its bytes, by itself', async () => {
        const app = await bed.open();
        await seed(app, [{ payload: text(5000) }, {}]);
        expect(await claim(app, { bytes: 100 })).toMatchObject({ rows: [{ payload: text(5000) }], more: true });
        expect(await app.outbox.stats()).toMatchObject({ running: 1, pending: 1 });
      });

      it('passes over exactly the keys that it is told to, unless the listener is paused', async () => {
        const app = await bed.open();
        await app.collect('e', { id: 'l' });
        const exceptKeys = ['a', "o'; -- \\ é"];
        await seed(
          app,
          [...exceptKeys, null, 'A', 'a ', 'b'].map((key) => ({ key })),
        );
        await app.outbox.pause('l');
        expect((await claim(app, { exceptKeys })).rows).toEqual([]);
        await app.outbox.resume('l');
        const { rows, more } = await claim(app, { exceptKeys, limit: 3 });
        expect([rows.map(({ key }) => key), more]).toEqual([[null, 'A', 'a '], true]);
      });
    });

    it('postpones a row at no attempt, and it keeps its turn and its suspicion', async () => {
      const app = await bed.open();
      const { queue } = app.engine.store;
      const seen = await app.collect('e', { id: 'l' });
      await app.publishAll('e', [0, 1], () => ({ key: 'k' }));
      const [{ id }] = (await claim(app, { limit: 1 })).rows;
      await queue.isolate(id, 'relay.1');
      await queue.postpone([id], 'another.1', 1000);
      expect(await app.outbox.stats()).toMatchObject({ running: 1 });
      await queue.postpone([id], 'relay.1', 3_600_000);
      await app.outbox.drain();
      expect([seen, await app.engine.store.records.find({ id }, 1)]).toMatchObject([
        [],
        [{ state: State.SCHEDULED, attempts: 0, suspicion: Suspicion.SUSPECTED }],
      ]);
      await app.advance('1h');
      expect(seen).toEqual([0, 1]);
    });

    describe('withdrawing', () => {
      const timer = { key: 'k', state: State.SCHEDULED, delay: 86_400_000 };
      const withdraw = (app, work?) =>
        atCommit(
          app,
          (commit) => app.engine.store.intake.withdraw({ listener: 'l', key: 'k', name: 'e' }, commit),
          work,
        );
      const stored = async (app) => (await app.outbox.find()).map(({ eventId }) => eventId).reverse();

      it('deletes only the deliveries of that key and name whose delay has not passed, and only with the commit', async () => {
        const app = await bed.open();
        await seed(app, [{ key: 'k', eventId: 'backing off' }]);
        await app.engine.store.queue.postpone([(await claim(app)).rows[0].id], 'relay.1', timer.delay);
        const kept = [
          { ...timer, eventId: 'other key', key: 'K' },
          { ...timer, eventId: 'other name', name: 'f' },
          { ...timer, eventId: 'other listener', listener: 'm' },
          { ...timer, eventId: 'due', delay: 1000 },
          { key: 'k', eventId: 'ready' },
        ];
        await seed(app, [timer, timer, ...kept]);
        await app.engine.advanceTime('1h');
        await expect(withdraw(app, fail)).rejects.toThrow('no');
        expect(await stored(app)).toHaveLength(8);
        await withdraw(app);
        expect(await stored(app)).toEqual(['backing off', ...kept.map(({ eventId }) => eventId)]);
      });

      itOnServers('does not wait for a locked row', async () => {
        const app = await bed.open();
        await seed(app, [{ ...timer, eventId: 'locked' }, timer]);
        const [, { id }] = await app.outbox.find();
        const [locked, proceed] = [latch(), latch()];
        const holder = app.transaction(() =>
          app.outbox
            .cancel(id)
            .then(locked.open)
            .then(() => proceed.opened),
        );
        await locked.opened;
        await withdraw(app).finally(proceed.open);
        await holder;
        expect(await stored(app)).toEqual(['locked']);
      });

      itOnServers('reaches the next timer while a relay makes the due ones ready', async () => {
        const app = await bed.open();
        await seed(app, [{ ...timer, eventId: 'due', delay: 1000 }, timer]);
        await app.engine.advanceTime('1h');
        await whilePromoting(app, 10, () => withdraw(app));
        expect(await stored(app)).toEqual(['due']);
      });
    });

    itOnServers('makes the due rows ready that lie behind those which another relay has locked', async () => {
      const app = await bed.open();
      await seed(app, Array(5).fill({ state: State.SCHEDULED, delay: 1000 }));
      await app.engine.advanceTime('1h');
      await whilePromoting(app, 4, async () => expect(await app.engine.store.queue.promote('l', 2)).toBe(1));
    });

    it("prunes every listener's old completed rows, and no others", async () => {
      const app = await bed.open({ keepCompleted: '1h' });
      await app.collect('e', { id: 'l' });
      await app.collect('f', { id: 'a' });
      await seed(app, [{ state: State.DEAD, error: 'no' }]);
      for (const name of ['e', 'f', 'e']) await app.publishAll(name, range(2)).then(() => app.advance('1m'));
      await app.engine.advanceTime('2h');
      await app.publish('f').then(() => app.outbox.drain());
      await app.engine.store.queue.prune(100);
      expect(await app.outbox.stats()).toMatchObject({ completed: 1, dead: 1 });
    });
  },
  [...dialects, 'memory'],
);
