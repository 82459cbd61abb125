import { Snooze } from '@oncommit/outbox';
import { describeEachDialect, dialects } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { useBed } from './bed';

describeEachDialect(
  'Snooze',
  (kind) => {
    const bed = useBed(kind);

    it.each([
      ['alone', {}],
      ['whatever rollbackOnError says', { transaction: { rollbackOnError: false } }],
      ['in a group', { groupCommit: 10 }],
    ])('rolls back, counts no attempt and keeps the order of its key: %s', async (_, options) => {
      const app = await bed.open({ retry: { maxAttempts: 1 } });
      const attempts = [];
      await app.outbox.listen('e', { id: 'l', key: 'key', ...options }, async ({ text }, { attempt }) => {
        await app.write(text);
        if (text === 'first' && attempts.push(attempt) < 3) throw new Snooze('1m');
      });
      await app.publishAll('e', [
        { key: 'a', text: 'first' },
        { key: 'a', text: 'second' },
        { key: 'b', text: 'other' },
      ]);

      expect(await app.outbox.drain()).toMatchObject({ completed: 1, failed: 0 });
      await app.advance('30s');
      expect(attempts).toEqual([1]);
      await app.advance('30s');
      expect(await bed.effects()).toEqual(['other']);
      await app.advance('1m');
      expect(attempts).toEqual([1, 1, 1]);
      expect(await bed.effects()).toEqual(['other', 'first', 'second']);
      expect(bed.logs).toEqual([]);
    });

    it('waits until a date, and takes one in the past for now, without polling', async () => {
      const app = await bed.open({ relay: { pollInterval: '1h' } });
      const tomorrow = new Date(Date.now() + 86_400_000);
      const dates = [new Date(0), new Date(Date.now() + 200), tomorrow];
      await app.outbox.listen('e', { id: 'l' }, () => {
        throw new Snooze(dates.shift());
      });
      await app.publish('e');
      await until(async () =>
        expect(await app.outbox.find()).toMatchObject([{ status: 'pending', attempts: 0, dueAt: tomorrow }]),
      );
    });
  },
  [...dialects, 'memory'],
);

it.each([[undefined], [null], [-1], ['soon'], [{}], [new Date(NaN)], [new Date(8e15)]])(
  'refuses Snooze(%p)',
  (time) => {
    expect(() => new Snooze(time as any)).toThrow('The time of a Snooze');
  },
);
