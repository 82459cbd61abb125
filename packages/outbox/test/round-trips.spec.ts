import { LeaseLostError } from '@oncommit/outbox';
import { TransactionContext } from '@oncommit/core';
import { startCountingProxy } from '@test/support/counting-proxy';
import { describeEachDialect } from '@test/support/databases';
import { isMysqlItself } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import { range, useBed } from './bed';

const POOL = 5;

describeEachDialect(
  "the outbox's round trips",
  (dialect) => {
    const bed = useBed(dialect);
    const onPostgres = dialect === 'postgres';
    let proxy;
    beforeAll(async () => (proxy = await startCountingProxy(bed.database.url)));
    afterEach(() => void jest.useRealTimers());
    afterAll(() => proxy.close());

    /** An instance with a full pool, whose relay sends nothing but what its listener's deliveries need. */
    async function quietApp(handle, { id = 'l', ...options } = {}) {
      const app = await bed.open({
        relay: { pollInterval: '1h', lease: '1h' },
        typeOrm: { url: proxy.url, poolSize: POOL, extra: onPostgres ? { idleTimeoutMillis: 0 } : {} },
      });
      await app.outbox.listen('e', { id, ...options }, (payload) => handle(app, payload));
      const { relay, announcer, refresher }: any = app.engine;
      await Promise.all([relay.poller, relay.recoverer, relay.cleaner, refresher].map((task) => task.stop()));
      await announcer.stop().then(() => announcer.start());
      const runners = range(POOL).map(() => app.dataSource.createQueryRunner());
      await Promise.all(runners.map((runner) => runner.connect()));
      await Promise.all(runners.map((runner) => runner.release()));
      const worker = relay.workers.get(id);
      /** Does `work`, and gives the trips up to the moment that the relay has nothing left to do or to tell. */
      const tripsOf = (work) =>
        proxy.tripsOf(async () => {
          await work();
          await worker.idle();
          await announcer.stop().then(() => announcer.start());
        });
      return { ...app, worker, tripsOf };
    }

    const write = (app, payload) => app.write(payload);
    const order = (app, payload, options = {}) =>
      app.transaction(() => app.write('order').then(() => app.publish('e', payload, options)));

    // MySQL itself has no blocks, so its claim takes five trips, and one more for keys.
    const [plain, keyed] = onPostgres ? [5, 6] : isMysqlItself ? [13, 16] : [9, 11];
    it.each([
      [plain, 'no key', undefined],
      [keyed, 'a key', 'k'],
    ])('are %d for a publish and its delivery to an idle listener, with %s', async (count, _, key) => {
      const app = await quietApp(write, { id: `it's "é" 😀 \\ ? $1` });
      // The relay learns once that the listener has keys, and once what the server can do.
      for (const n of [1, 2]) await app.tripsOf(() => order(app, n, { key }));
      expect(await app.tripsOf(() => order(app, 3, { key }))).toHaveLength(count);
      expect(await bed.effects()).toEqual(['order', '1', 'order', '2', 'order', '3']);
    });

    it('keep the order of a key whose next delivery comes while one runs elsewhere', async () => {
      const [started, proceed] = [latch(), latch()];
      const slow = await quietApp((app, n) => (started.open(), proceed.opened.then(() => app.write(n))));
      await slow.publish('e', 'first', { key: 'k' }).then(() => started.opened);
      slow.worker.halt();
      const quick = await quietApp(write);
      await quick.tripsOf(() => quick.publish('e', 'other', { key: 'other' }));
      await quick.tripsOf(() => quick.publish('e', 'second', { key: 'k' }));
      proceed.open();
      await slow.worker.idle().then(() => quick.outbox.drain());
      expect(await bed.effects()).toEqual(['other', 'first', 'second']);
    });

    it('leave no transaction open in the pool when a claim fails halfway', async () => {
      const app = await quietApp(write);
      await app.tripsOf(() => app.publish('e', 'first', { key: 'k' }));
      const table = 'ALTER TABLE oncommit_deliveries';
      await bed.database.query(`${table} ADD CONSTRAINT unclaimed CHECK (state <> 2)`);
      try {
        await expect(app.tripsOf(() => app.publish('e', 'second', { key: 'k' }))).rejects.toThrow('unclaimed');
        await Promise.all(range(2 * POOL).map(() => app.write('alone')));
        expect(await bed.effects()).toHaveLength(1 + 2 * POOL);
      } finally {
        await bed.database.query(`${table} DROP CONSTRAINT unclaimed`);
      }
      await until(async () => (await bed.effects()).includes('second'));
    });

    if (!onPostgres) {
      it('are taken one by one where the connection cannot give the results of a block', async () => {
        const app = await bed.open({ typeOrm: { flags: ['-MULTI_RESULTS', '-PS_MULTI_RESULTS'] } });
        const seen = await app.collect('e');
        await app.publishAll('e', range(3), () => ({ key: 'k' })).then(() => app.outbox.drain());
        expect([seen, bed.logs]).toEqual([range(3), []]);
      });
      return;
    }

    it.each([
      ['no key', undefined],
      ['one key', 1],
      ['ten keys', 10],
      ['a key each', Infinity],
    ])('are at most 2.2 for each writing delivery of a backlog with %s', async (_, keys) => {
      const count = 300;
      const app = await quietApp(write);
      // A claim's size follows the listener's pace, which must not be that of a busy machine.
      jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate', 'clearImmediate'] });
      const trips = await app.tripsOf(() => app.publishAll('e', range(count), (n) => ({ key: keys && n % keys })));
      expect(trips.length / count).toBeLessThanOrEqual(2.2);
      expect(await bed.effects()).toHaveLength(count);
    });

    it.each([
      [10, 1],
      [2000, 10],
    ])("read a claim's keys by index, in a table that has outgrown its statistics (%d, %d)", async (rows, oneIn) => {
      const app = await quietApp(write);
      await app.tripsOf(() => app.publish('e', 1, { key: 'k' }));
      const trips = await app.tripsOf(() => app.publish('e', 2, { key: 'k' }));
      const [, question] = trips.map((trip) => /COMMIT;([^]*)\0$/.exec(trip)).find(Boolean);
      const insert = (count, state) => `INSERT INTO oncommit_deliveries
          (published_at, due_at, place, state, priority, listener, ordering_key, token, event_id, name, payload)
        SELECT 1, 1, 0, ${state}, 0, 'l', n, n % 50, n, 'e', '1' FROM generate_series(1, ${count}) n`;
      await bed.database.query('TRUNCATE oncommit_deliveries');
      await bed.database.query(insert(rows, `CASE WHEN n % ${oneIn} = 0 THEN 2 ELSE 1 END`));
      await bed.database.query('ANALYZE oncommit_deliveries');
      await bed.database.query(insert(5000, 1));
      const plan = JSON.stringify(await bed.database.query(`EXPLAIN ${question}`));
      expect(plan).toContain('Index Scan using oncommit_deliveries_held');
      expect(plan).not.toMatch(/Seq Scan|Bitmap/);
    });

    it.each([1, 3])('carry the acknowledgement of %d with COMMIT, which a lost lease stops', async (groupCommit) => {
      const errors = [];
      const steal = `UPDATE oncommit_deliveries SET token = 'thief' WHERE payload = '0'`;
      const robbed = async (_, n) => {
        await app.write(n);
        await app.publish('e', 'consequence');
        TransactionContext.getStore().afterRollback((error) => {
          errors.push(error);
          // The group's other members are handed back, and would run again.
          app.worker.halt();
        });
        await bed.database.query(steal);
      };
      const app = await quietApp(robbed, { groupCommit, concurrency: 1 });
      const trips = await app.tripsOf(() => app.publishAll('e', range(groupCommit)));
      expect(trips.filter((trip) => trip.includes('DELETE'))[0]).toMatch(/DELETE[^]*consequence[^]*COMMIT/);
      expect(await bed.effects()).toEqual([]);
      expect(errors).toEqual(range(groupCommit).map(() => expect.any(LeaseLostError)));
      const left = await bed.database.query('SELECT payload, attempts FROM oncommit_deliveries ORDER BY id');
      expect(left).toEqual(range(groupCommit).map((n) => ({ payload: `${n}`, attempts: 0 })));
    });

    describe('to tell other instances', () => {
      const notifications = (trips) => trips.filter((trip) => trip.includes('pg_notify'));

      it('are taken when a publish brings more than this instance claims, or finds it busy', async () => {
        const proceed = latch();
        const app = await quietApp(() => proceed.opened, { concurrency: 1 });
        const told = (work) => proxy.tripsOf(() => work().then(() => until(() => heard.length > 0 && heard.pop())));
        const heard = [];
        const hear = jest.spyOn(app.engine.announcer, 'hear').mockImplementation((text) => void heard.push(text));
        expect(notifications(await told(() => app.publishAll('e', range(3))))).toHaveLength(1);
        expect(notifications(await told(() => app.publish('e', 3)))).toHaveLength(1);
        hear.mockRestore();
        proceed.open();
      });

      it('are taken when its own claim is late', async () => {
        const other = await bed.open({ relay: { pollInterval: '1h' } });
        const seen = await other.collect('e');
        const app = await bed.open({ relay: { pollInterval: 200 } });
        const proceed = latch();
        const stuck = async () => (await proceed.opened, { rows: [], more: false });
        jest.spyOn(app.engine.store.queue, 'claim').mockImplementation(stuck);
        await app.collect('e');
        await app.engine.announcer.stop().then(() => app.engine.announcer.start());
        await (other.engine.relay as any).poller.stop();
        await app.publish('e', 1).then(() => until(() => seen.length === 1));
        proceed.open();
      });
    });
  },
  ['postgres', 'mysql'],
);
