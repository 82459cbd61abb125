import { describeEachDialect } from '@test/support/databases';
import { z } from 'zod';
import { idempotencyKeyOf } from '../src/codec/stored-event';
import { AT_ONCE, fail, useBed } from './bed';

function deliveryKeys(kind) {
  const bed = useBed(kind);

  it('is a UUID that stays through attempts, a manual retry and a cancel, and differs for each delivery', async () => {
    const app = await bed.open();
    const keys = new Map();
    for (const id of ['a', 'b']) {
      await app.outbox.listen('e', { id, retry: { ...AT_ONCE, maxAttempts: 2 } }, (n, { idempotencyKey }) => {
        keys.set(id + n, [...(keys.get(id + n) ?? []), idempotencyKey]);
        fail();
      });
    }
    await app.publish('e', 1);
    await app.publish('e', 2, { id: 'chosen', delay: '1m' });
    await app.advance('1m');
    await app.outbox.cancelAll({ listener: 'a', status: 'dead' });
    await app.outbox.retryAll({ status: ['dead', 'cancelled'] });
    await app.advance('1h');

    expect(keys.size).toBe(4);
    for (const each of keys.values()) expect(each).toEqual(new Array(4).fill(z.uuid().parse(each[0])));
    expect(new Set([...keys.values()].flat()).size).toBe(4);
  });

  bed.itWithSql('differs between databases that agree on the ids and the millisecond', async () => {
    const seen = [];
    for (const tablePrefix of ['eu_', 'us_']) {
      const app = await bed.open({ tablePrefix });
      await app.outbox.listen('e', { id: 'charge' }, (_, { id, idempotencyKey }) => seen.push([id, idempotencyKey]));
      await app.publish('e', {}, { id: 'order-1' });
      await bed.database.query(`UPDATE ${tablePrefix}deliveries SET published_at = 1000`);
      await app.outbox.drain();
    }
    expect(seen.map(([id]) => id)).toEqual(['1', '1']);
    expect(seen[0][1]).not.toBe(seen[1][1]);
  });
}

describe("a delivery's idempotency key in memory", () => deliveryKeys('memory'));
describeEachDialect("a delivery's idempotency key", deliveryKeys);

// Payment providers hold these keys, so a release that derived other ones would charge twice.
it('is derived as it always was', () => {
  const row = { id: 7, eventId: 'order-1', name: 'due', publishedAt: 1000, payload: '{}', headers: null };
  expect(idempotencyKeyOf('charge', row)).toBe('45129f8f-5887-495f-a537-82b33335ef00');
  expect(idempotencyKeyOf('charge', { ...row, headers: '{"$":"object","nonce":"abc","v":[]}' })).toBe(
    'bdaa793b-aaaf-4491-9448-5b7e744f94ea',
  );
});
