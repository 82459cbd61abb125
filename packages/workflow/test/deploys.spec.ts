// Events wait in the outbox, or among an entity's deferred events, while the code that defines them changes.
import { defineEvent } from '@oncommit/core';
import { defineWorkflow, trigger } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { z } from 'zod';
import { provide, startApp } from './support/app';

const withCents = z.object({ id: z.number(), cents: z.number() });
const withAmount = z.object({ id: z.number(), amount: z.number() });
const V1 = defineEvent('paid', withCents);
const V2 = defineEvent('paid', withAmount, { version: 2, upcast: { 1: ({ id, cents }) => ({ id, amount: cents }) } });
const Unversioned = defineEvent('paid', withAmount);
const Doubling = defineEvent('paid', withCents.extend({ cents: z.number().transform((cents) => cents * 2) }));

describeEachDialect('an event that changes shape', (dialect) => {
  let db;
  let booked;
  beforeEach(async () => ([db, booked] = [await createDatabase(dialect), []]));
  afterEach(() => db.drop());

  /** Runs `work` in an application that defines the event this way. */
  async function release(Paid, work) {
    const flow = defineWorkflow({
      name: 'invoice',
      initial: 'draft',
      onError: 'failed',
      states: { draft: { defer: Paid }, open: {}, paid: {}, failed: {} },
      transitions: [
        { from: 'draft', on: 'open', to: 'open' },
        { from: 'open', on: Paid, to: 'paid', action: ({ payload }) => booked.push(payload) },
      ],
    });
    const app = await startApp(db, (store) => [provide(flow, { store: store(), triggers: [trigger(Paid, 'id')] })]);
    const send = (id, ...event) => app.engine.send(flow, id, ...event);
    const open = async (...ids) => {
      for (const id of ids) await send(id, 'open');
      await app.drain();
    };
    return work({ ...app, send, open }).finally(app.close);
  }

  /** Leaves entity 1 with an event deferred from a trigger, 2 with one from a caller, and 3 with a waiting trigger. */
  const leaveWaiting = (Paid, fields) =>
    release(Paid, async ({ addOrder, publisher, drain, send }) => {
      for (const status of ['draft', 'draft', 'open']) await addOrder({ status });
      await publisher.publish(Paid, { id: 1, ...fields });
      await drain();
      await send(2, Paid, { id: 2, ...fields });
      await publisher.publish(Paid, { id: 3, ...fields });
    });
  const expectBooked = (fields) =>
    expect(booked.toSorted((a, b) => a.id - b.id)).toEqual([1, 2, 3].map((id) => ({ id, ...fields })));
  const states = async () =>
    Array.from(await db.query('SELECT status FROM orders ORDER BY id'), (row: any) => row.status);

  it('is dead while it does not fit, and is upcast once a release knows how', async () => {
    await leaveWaiting(V1, { cents: 900 });
    await release(Unversioned, async ({ open, outbox }) => {
      await open(1, 2);
      const dead = await outbox.find({ status: 'dead' });
      expect(dead.map(({ attempts, error }) => [attempts, error.includes('InvalidPayloadError')])).toEqual(
        Array(3).fill([1, true]),
      );
    });
    expect([booked, await states()]).toEqual([[], ['open', 'open', 'open']]);
    await release(V2, ({ outbox, drain }) => outbox.retryAll({}).then(drain));
    expectBooked({ amount: 900 });
  });

  it('is upcast in the step that frees it', async () => {
    await leaveWaiting(V1, { cents: 900 });
    await release(V2, async ({ send, open }) => {
      expect((await send(1, 'open')).state).toBe('paid');
      await open(2);
    });
    expectBooked({ amount: 900 });
  });

  it('waits, at no attempt, for a release that knows its version', async () => {
    await leaveWaiting(V2, { amount: 900 });
    await release(V1, async ({ open, outbox }) => {
      await open(1, 2);
      expect((await outbox.find({ status: 'pending' })).map(({ attempts }) => attempts)).toEqual([0, 0, 0]);
    });
    expect(booked).toEqual([]);
    await release(V2, ({ wait }) => wait('1h'));
    expectBooked({ amount: 900 });
  });

  it('is not transformed twice', async () => {
    await leaveWaiting(Doubling, { cents: 1 });
    await release(Doubling, ({ open }) => open(1, 2));
    expectBooked({ cents: 2 });
  });
});
