import { setTimeout as pause } from 'node:timers/promises';
import { describeEachDialect, dialects } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { State } from '../src/store/rows';
import { range, useBed } from './bed';
import { blockKeys, costOf, seed } from './store-kit';

const BACKLOG = 1000;
const QUIET_RELAY = { lease: '1h', pollInterval: '1h' };

describeEachDialect(
  'keys',
  (kind) => {
    const bed = useBed(kind);

    describe('a quiet key', () => {
      /** How many deliveries of the noisy keys had been claimed by the time that the quiet one was. */
      async function claimedAhead(app, noisyKeys, handleNoisy, each = BACKLOG) {
        const { queue } = app.engine.store;
        const claim = queue.claim.bind(queue);
        const claimed = new Set();
        let ahead;
        jest.spyOn(queue, 'claim').mockImplementation(async (request) => {
          const answer = await claim(request);
          for (const { id, key } of answer.rows) {
            if (key === 'quiet') ahead ??= claimed.size;
            claimed.add(id);
          }
          return answer;
        });
        const backlog = noisyKeys.flatMap((key) => range(each).map((n) => ({ key, payload: `${n}` })));
        await seed(app, [...backlog, { key: 'quiet' }]);
        const ran = latch();
        await app.outbox.listen('e', { id: 'l' }, (n, { key }) => (key === 'quiet' ? ran.open() : handleNoisy(n)));
        await ran.opened;
        return ahead;
      }

      it("goes ahead of a noisy key's backlog, which still runs in order", async () => {
        const app = await bed.open({ relay: {} });
        const [seen, proceed] = [[], latch()];
        const ahead = await claimedAhead(app, ['noisy'], (n) => seen.push(n) === 1 && proceed.opened);
        proceed.open();
        await app.outbox.drain();
        expect(ahead).toBeLessThan(BACKLOG);
        expect(seen).toEqual(range(BACKLOG));
      });

      it('goes ahead of a noisy key that keeps moving', async () => {
        const app = await bed.open({ relay: {} });
        expect(await claimedAhead(app, ['noisy'], () => pause(5))).toBeLessThan(BACKLOG);
      });

      it('goes ahead of one noisy key after another', async () => {
        const app = await bed.open({ relay: {} });
        expect(await claimedAhead(app, ['first', 'second'], () => pause(20), 2500)).toBeLessThan(5000);
      });
    });

    describe('the cost of blocked keys', () => {
      // Seeding leaves dead index entries, which PostgreSQL reads for as long as any database has an older transaction.
      const analyze = {
        postgres: 'VACUUM (ANALYZE, INDEX_CLEANUP ON) oncommit_deliveries',
        mysql: 'ANALYZE TABLE oncommit_deliveries',
        sqlite: 'ANALYZE',
      }[kind];

      it.each(['dead', 'backing off'] as const)('does not grow with their number: %s', async (how) => {
        const app = await bed.open({ relay: QUIET_RELAY, keepCompleted: 1 });
        const seen = await app.collect('e', { id: 'l' });
        const costWith = async (from, count) => {
          await blockKeys(app, how, from, count);
          if (analyze) await bed.database.query(analyze);
          await app.outbox.start().then(() => app.outbox.drain());
          // The relay's own first round may have waited behind that one.
          await app.outbox.drain();
          // With nothing to deliver, `drain` does what an idle relay repeats. The last page of a sweep may be empty.
          const rounds = jest.spyOn(app.engine.store.registry, 'removeExpiredRelays');
          const idle = { answers: 0, reads: 0 };
          for (let page = 0; page < 3; page++) {
            rounds.mockClear();
            const cost = await costOf(app, () => app.outbox.drain());
            for (const measure in idle)
              idle[measure] = Math.max(idle[measure], cost[measure] / rounds.mock.calls.length);
          }
          rounds.mockRestore();
          const delivering = await costOf(app, async () => {
            // Half of the keys sort before the blocked ones, and half after.
            await app.publishAll('e', range(10), (n) => ({ key: `${n % 2 ? 'a' : 'z'} ${n}` }));
            await until(() => seen.length === 10);
            await app.outbox.stop();
          });
          const pruning = await costOf(app, () => app.engine.store.queue.prune(500));
          seen.length = 0;
          return { idle, delivering, pruning };
        };
        const [few, many] = [await costWith(0, 1000), await costWith(1000, 3000)];
        for (const measure of ['answers', 'reads']) {
          expect(many.idle[measure]).toBeLessThanOrEqual(2 * few.idle[measure]);
          expect(many.delivering[measure] + many.pruning[measure]).toBeLessThan(500);
        }
      });
    });

    describe('a key whose next delivery was never woken', () => {
      /** It sorts behind more blocked keys than a relay checks in two rounds. */
      async function strandKey(app, listener = 'l') {
        await blockKeys(app, 'dead', 0, 1600, listener);
        await seed(app, [{ listener, key: 'stranded', state: State.PARKED }]);
      }

      it('is found as soon as a relay starts', async () => {
        const app = await bed.open();
        await strandKey(app);
        const seen = await app.collect('e', { id: 'l' });
        await app.outbox.drain();
        expect(seen).toEqual([0]);
      });

      it("is found as soon as a lease has expired, even if it is another instance's listener", async () => {
        const app = await bed.open({ relay: QUIET_RELAY });
        const { registry, queue } = app.engine.store;
        await app.outbox.drain();
        await registry.saveListener('elsewhere', { e: null });
        await strandKey(app, 'elsewhere');
        await registry.addRelay('crashed', { elsewhere: ['e'] }, -1000);
        await app.outbox.drain();
        expect(await queue.peek(['elsewhere'])).toMatchObject([{ ready: true }]);
      });

      it('is found in a few rounds with no sign of a crash', async () => {
        const app = await bed.open({ relay: QUIET_RELAY });
        const seen = await app.collect('e', { id: 'l' });
        await app.outbox.drain();
        await strandKey(app);
        for (let round = 0; round < 4; round++) await app.outbox.drain();
        expect(seen).toEqual([0]);
      });
    });
  },
  [...dialects, 'memory'],
);
