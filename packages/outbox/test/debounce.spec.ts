import { describeEachDialect, dialects } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { fail, range, useBed } from './bed';

const change = (n, key = 'a') => ({ key, n });
const numbers = (payloads) => payloads.map(({ n }) => n);

describeEachDialect(
  'debounce',
  (kind) => {
    const bed = useBed(kind);

    it('runs once for each key, with the last payload, when the key has been quiet', async () => {
      const app = await bed.open({ keepCompleted: '1d' });
      const seen = await app.collect('e', { key: 'key', debounce: '10m' });
      const plain = await app.collect('e', { id: 'plain', key: 'key' });
      await app.publishAll('e', [change(1), change(2), change(3, 'b')]);
      await app.advance('9m');
      await app.publish('e', change(4));
      await app.advance('9m');
      expect(numbers(seen)).toEqual([3]);
      expect((await app.outbox.stats()).oldestAge).toBeLessThan(9 * 60_000);
      await app.advance('1m');
      expect(numbers(seen)).toEqual([3, 4]);
      expect(plain).toHaveLength(4);
      expect(await app.outbox.find({ listener: 'collector' })).toMatchObject([{ attempts: 1 }, { attempts: 1 }]);
    });

    it('runs after maxWait though the key is never quiet, whatever its event names', async () => {
      const app = await bed.open();
      const seen = await app.collect(['x', 'y'], { key: 'key', debounce: { wait: '3m', maxWait: '5m' } });
      for (const minute of range(10)) {
        await app.publish('x', change(`x${minute}`));
        await app.publish('y', change(`y${minute}`));
        await app.advance('1m');
      }
      expect(numbers(seen)).toEqual(['x4', 'y4', 'x9', 'y9']);
    });

    it('runs what it has merged, though newer events come faster than the relay gets to them', async () => {
      const app = await bed.open();
      const seen = await app.collect('e', { key: 'key', debounce: '1m' });
      const { bursts } = app.engine.store;
      const markMerged = bursts.markMerged.bind(bursts);
      let n = 2;
      jest.spyOn(bursts, 'markMerged').mockImplementation(async (...merge) => {
        await markMerged(...merge);
        if (n < 5) await app.publish('e', change(++n)).then(() => app.engine.advanceTime('1m'));
      });
      await app.publishAll('e', [change(1), change(2)]);
      await app.advance('1m');
      expect(numbers(seen)).toEqual([2, 3]);
    });

    it('does not send what it has merged to the back of the queue', async () => {
      const app = await bed.open();
      const seen = await app.collect('e', { key: 'key', debounce: '1m', limit: { rate: { max: 1, per: '1h' } } });
      for (const [n, key] of [...'abca'].entries()) {
        await app.publish('e', change(n, key));
        await app.engine.advanceTime('1s');
      }
      await app.advance('1m');
      await app.advance('1h');
      expect(numbers(seen)).toContain(3);
    });

    it('merges only one event name, and keeps the order of the last ones', async () => {
      const app = await bed.open();
      const seen = await app.collect(['changed', 'deleted'], { key: 'key', debounce: '1m' });
      for (const [n, name] of ['changed', 'deleted', 'changed'].entries()) await app.publish(name, change(n));
      await app.advance('1m');
      expect(numbers(seen)).toEqual([1, 2]);
    });

    it('gives an event that commits during a run a later run, without polling', async () => {
      const app = await bed.open({ relay: { pollInterval: '1h' } });
      const [seen, published] = [[], latch()];
      await app.outbox.listen('e', { id: 'l', key: 'key', debounce: 20 }, ({ n }) => seen.push(n) && published.opened);
      await app.publish('e', change(1));
      await until(() => seen.length === 1);
      await app.publishAll('e', [change(2), change(3)]);
      published.open();
      await until(async () => (await app.outbox.find()).length === 0);
      expect(seen).toEqual([1, 3]);
    });

    it('does not merge a delivery that has started, nor one whose delay has not passed', async () => {
      const app = await bed.open({ retry: { strategy: 'fixed', initialDelay: '10m' } });
      const seen = [];
      await app.outbox.listen('e', { id: 'l', key: 'key', debounce: '1m' }, ({ n }) => seen.push(n) === 1 && fail());
      await app.publish('e', change('delayed'), { delay: '1h' });
      await app.publish('e', change(1));
      await app.advance('1m');
      await app.publishAll('e', [change(2), change(3)]);
      await app.advance('10m');
      expect(seen).toEqual([1, 1, 3]);
      await app.advance('1h');
      expect(seen).toEqual([1, 1, 3, 'delayed']);
    });

    it('merges a long burst, and uses one start of a limit for it', async () => {
      const app = await bed.open();
      const limit = { rate: { max: 2, per: '1h' }, by: 'key' };
      const seen = await app.collect('e', { key: 'key', debounce: '1m', limit });
      for (const from of [0, 1200]) {
        await app.publishAll(
          'e',
          range(1200).map((n) => change(from + n)),
        );
        await app.outbox.drain();
        await app.advance('1m');
      }
      expect(numbers(seen)).toEqual([1199, 2399]);
      expect(await app.outbox.find()).toEqual([]);
    });
  },
  [...dialects, 'memory'],
);

describe('a bad debounce', () => {
  const bed = useBed('memory');
  it.each([
    [{ debounce: '1s' }, 'needs a key'],
    [{ key: 'k', debounce: 0 }, 'The debounce of'],
    [{ key: 'k', debounce: null }, 'The debounce of'],
    [{ key: 'k', debounce: { maxWait: '1s' } }, 'debounce.wait'],
    [{ key: 'k', debounce: { wait: '2s', maxWait: '1s' } }, 'debounce.maxWait'],
    [{ key: 'k', debounce: { wait: '2s', max: '1m' } }, 'max'],
  ])('such as %j is refused', async (options, text) => {
    await expect((await bed.open()).collect('e', options)).rejects.toThrow(text);
  });
});
