import { describeEachDialect, dialects } from '@test/support/databases';
import { useBed } from './bed';

const HOUR = 3_600_000;
const inHours = (hours) => new Date(Date.now() + hours * HOUR);

describeEachDialect(
  'publishing with at',
  (kind) => {
    const bed = useBed(kind);

    it('delivers at that very time, and keeps commit order among equal times of one key', async () => {
      const app = await bed.open();
      const got = await app.collect('renew');
      const at = inHours(2);
      await app.publish('renew', 'first', { at, key: 'k' });
      await app.transaction(async () => {
        await app.publish('renew', 'second', { at, key: 'k' });
        await app.publish('renew', 'now', { key: 'k' });
        await app.publish('renew', 'sooner', { at: new Date(at.getTime() - 1), key: 'k' });
      });
      expect((await app.outbox.find()).find(({ payload }) => payload === 'first').dueAt).toEqual(at);
      expect(await app.outbox.stats()).toMatchObject({ pending: 4, delayed: 3 });

      await app.advance('119m');
      expect(got).toEqual(['now']);
      await app.advance('1m');
      expect(got).toEqual(['now', 'sooner', 'first', 'second']);
    });

    it('takes the past for now, by the clock of the store', async () => {
      const app = await bed.open();
      const got = await app.collect('renew');
      await app.engine.advanceTime('2h');
      await app.transaction(async () => {
        await app.publish('renew', 1, { key: 'k' });
        await app.publish('renew', 2, { key: 'k', at: inHours(1) });
        await app.publish('renew', 3, { key: 'k', at: new Date(0) });
        await app.publish('renew', 4, { key: 'k' });
      });
      expect(await app.outbox.stats()).toMatchObject({ pending: 4, delayed: 0 });
      await app.outbox.drain();
      expect(got).toEqual([1, 2, 3, 4]);
    });

    it('remembers an id until the window after that time has passed', async () => {
      const app = await bed.open({ deduplicationWindow: '1h' });
      await app.collect('renew');
      await app.publish('renew', 1, { id: 'a', at: inHours(5) });
      await app.advance('330m');
      expect(await app.publish('renew', 1, { id: 'a' })).toMatchObject({ duplicate: true });
    });

    it.each([
      [{ at: '2030-01-01' }, 'at must be a valid Date'],
      [{ at: new Date(NaN) }, 'at must be a valid Date'],
      [{ at: null }, 'at must be a valid Date'],
      [{ at: new Date(), delay: '1s' }, 'at or delay, not both'],
      [{ at: new Date(8e15) }, 'within the next 1,000 years'],
    ])('refuses %j', async (options, message) => {
      const app = await bed.open();
      await app.collect('renew');
      await expect(app.publish('renew', 1, options)).rejects.toThrow(message);
      expect(await app.outbox.find()).toEqual([]);
    });
  },
  [...dialects, 'memory'],
);
