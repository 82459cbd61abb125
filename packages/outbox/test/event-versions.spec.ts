import { defineEvent } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { z } from 'zod';
import { AT_ONCE, fail, useBed } from './bed';

const V1 = defineEvent('invoice.due', z.object({ cents: z.number() }));
const today = z.object({ amount: z.number(), currency: z.string().default('EUR') });
const upcast = { 1: ({ cents }) => ({ amount: cents }) };
const V2 = defineEvent('invoice.due', today, { version: 2, upcast });

function eventVersions(kind) {
  const bed = useBed(kind);

  /** A deploy: the instance before it has stored `payloads` for the listener, and has gone. */
  async function deploy(before, payloads, after, options = {}) {
    const old = await bed.open();
    await old.collect(before);
    for (const payload of payloads) await old.publish(before, payload, { key: 'k' });
    await old.close();
    const app = await bed.open();
    const seen = [];
    await app.outbox.listen(after, { id: 'collector', ...options }, (payload, { version, attempt }) => {
      seen.push({ payload, version, attempt });
    });
    await app.outbox.drain();
    return { app, seen, payloads: seen.map(({ payload }) => payload) };
  }

  it("upcasts what an older version stored, and passes it through today's schema", async () => {
    const { seen } = await deploy(V1, [{ cents: 900 }], V2);
    expect(seen).toEqual([{ payload: { amount: 900, currency: 'EUR' }, version: 2, attempt: 1 }]);
  });

  it('takes each older version straight to today, also through asynchronous code', async () => {
    const V3 = defineEvent('invoice.due', async ({ euros }) => ({ euros, checked: true }), {
      version: 3,
      upcast: { 1: () => fail(), 2: async ({ amount }) => ({ euros: amount / 100 }) as any },
    });
    expect((await deploy(V2, [{ amount: 900 }], V3)).payloads).toEqual([{ euros: 9, checked: true }]);
  });

  it.each([
    ['has no upcast', { version: 2 }, 'Add upcast[1]'],
    ['breaks its upcast', { version: 2, upcast: { 1: () => fail('odd') } }, 'upcast[1] failed: odd'],
    ['does not fit after its upcast', { version: 2, upcast: { 1: (stored) => stored } }, 'amount'],
    ['does not fit a schema that changed with no new version', {}, 'amount'],
  ])('makes a payload that %s dead at once, to be retried after a fix', async (_title, options, reason) => {
    const broken = defineEvent('invoice.due', today, options);
    const { app, seen } = await deploy(V1, [{ cents: 900 }], broken, { retry: AT_ONCE });
    const [dead] = await app.outbox.find();
    expect([seen, dead.status, dead.payload, dead.version]).toEqual([[], 'dead', { cents: 900 }, 1]);
    expect(dead.attempts).toBeLessThanOrEqual(1);
    expect(dead.error).toContain('InvalidPayloadError');
    expect(dead.error).toContain(reason);
    await app.close();

    const fixed = await bed.open();
    const payloads = await fixed.collect(V2);
    await fixed.outbox.retry(dead.id).then(() => fixed.outbox.drain());
    expect(payloads).toEqual([{ amount: 900, currency: 'EUR' }]);
  });

  it('leaves a newer version, and its key, for an instance that knows it, at no attempt', async () => {
    const { app, seen } = await deploy(V2, [{ amount: 1 }], V1, { retry: { maxAttempts: 1 } });
    await app.publish(V1, { cents: 2 }, { key: 'k' });
    for (let round = 0; round < 3; round++) expect(await app.advance('1m')).toMatchObject({ completed: 0, failed: 0 });
    expect(seen).toEqual([]);
    expect(await app.outbox.find()).toMatchObject([
      { status: 'pending', attempts: 0, version: 1 },
      { status: 'pending', attempts: 0, version: 2, payload: { amount: 1 } },
    ]);
    await app.close();

    const newer = await bed.open();
    const payloads = await newer.collect(V2);
    await newer.advance('1h');
    expect(payloads.map(({ amount }) => amount)).toEqual([1, 2]);
  });

  it('gives a listener by name each payload as it was stored, with its version', async () => {
    const { seen } = await deploy(V2, [{ amount: 1 }], 'invoice.due');
    expect(seen).toEqual([{ payload: { amount: 1, currency: 'EUR' }, version: 2, attempt: 1 }]);
  });

  it('passes a payload that was unchanged through a schema that has gained a default', async () => {
    const after = defineEvent('invoice.due', z.object({ cents: z.number(), note: z.string().default('none') }));
    expect((await deploy(V1, [{ cents: 9 }], after)).payloads).toEqual([{ cents: 9, note: 'none' }]);
  });

  class Money {
    cents = 9;
  }
  it.each([
    ['transforms', z.object({ n: z.number().transform((n) => n * 100) }), () => ({ n: 9 }), { n: 900 }],
    ['changes its input in place', (input) => void (input.at.n *= 100), () => ({ at: { n: 9 } }), { at: { n: 900 } }],
    ['moves a date in place', (at) => void at.setTime(at.getTime() + 1), () => new Date(0), new Date(1)],
    ['wants an instance', z.instanceof(Money), () => new Money(), { cents: 9 }],
  ])('does not run a schema that %s a second time', async (_title, schema: any, input, expected) => {
    const event = defineEvent('priced', schema);
    expect((await deploy(event, [input()], event)).payloads).toEqual([expected]);
  });

  it('keeps headers, shared parts and a version together', async () => {
    const Tree = defineEvent('tree', (tree) => tree, { version: 7 });
    const app = await bed.open();
    const seen = [];
    await app.outbox.listen(Tree, { id: 'l' }, (payload, { headers }) => void seen.push(payload, headers));
    const leaf = { v: ',"v":' };
    const headers = { $: 'object', unchanged: 'true', nonce: 'é' };
    await app.publish(Tree, [leaf, leaf], { id: 'chosen', headers }).then(() => app.outbox.drain());
    expect(seen).toEqual([[leaf, leaf], headers]);
    expect(seen[0][0]).toBe(seen[0][1]);
  });

  bed.itWithSql('marks the tables with the first commit that stores a version, on one connection', async () => {
    const tablePrefix = 'mark_';
    const app = await bed.open({ tablePrefix, typeOrm: { poolSize: 1 } });
    await app.collect('invoice.due');
    const marked = async () => (await bed.database.query(`SELECT * FROM mark_versions WHERE component = 'outbox'`))[0];
    const publish = () => Promise.all([app.publish(V2, { amount: 1 }), app.publish('invoice.due', { amount: 2 })]);
    await expect(app.transaction(() => publish().then(() => fail()))).rejects.toThrow('no');
    expect(await marked()).toMatchObject({ version: 1 });
    await app.transaction(publish);
    expect(await marked()).toMatchObject({ version: 2 });
    expect((await app.outbox.find()).map(({ payload }) => payload.amount)).toEqual([2, 1]);
  });
}

describe('events that change shape in memory', () => eventVersions('memory'));
describeEachDialect('events that change shape', eventVersions);

it.each([
  [{ version: 0 }, 'whole number'],
  [{ version: '2' }, 'whole number'],
  [{ upcast }, 'versions below its own, 1'],
  [{ version: 2, upcast: { old: () => {} } }, 'upcast[old]'],
  [{ version: 2, upcast: { 1: 'cents' } }, 'must be a function'],
  [{ version: 2, upcast: () => {} }, 'must be an object'],
  [{ verison: 2 }, 'verison'],
])('refuses to define an event with %j', (options: any, message) => {
  expect(() => defineEvent('e', today, options)).toThrow(message);
});
