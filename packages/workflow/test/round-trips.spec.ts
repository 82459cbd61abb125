import { randomUUID } from 'node:crypto';
import { TransactionContext } from '@oncommit/core';
import { defineWorkflow, tableStore } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { startCountingProxy } from '@test/support/counting-proxy';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import * as orms from '@test/support/orms';
import { EntitySchema } from 'typeorm';
import { Line, Order, provide, startApp } from './support/app';
import { describeEachBackend, summarise, tally } from './support/backends';

/** Each event's payload is the action to run. */
const action = ({ entity, payload }) => payload?.(entity);
const flowNamed = (name, ...more) =>
  defineWorkflow({
    name,
    initial: 'open',
    states: { open: {}, paid: {} },
    transitions: [
      { from: 'open', on: 'flip', to: 'paid', action },
      { from: 'paid', on: 'flip', to: 'open', action },
      ...more,
    ],
  });
const [plain, table, own, coupon] = ['plain', 'table', 'own', 'coupon'].map((name) => flowNamed(name));
const timed = flowNamed('timed', { from: ['open', 'paid'], after: '1h', to: 'open' });
const expiring = flowNamed('expiring', { from: 'open', after: '1h', to: 'paid' });
const automatic = flowNamed('automatic', { from: 'paid', auto: true, to: 'open' });

const Coupon = new EntitySchema<any>({
  name: 'coupons',
  columns: { id: { type: 'uuid', primary: true }, status: { type: 'varchar', nullable: true } },
});

describeWith('postgres', 'the round trips of a step on postgres', () => {
  let db, proxy, app;
  const ownStore = {
    load: (id) => app.order(id),
    save: ({ id, status }) => app.dataSource.getRepository(Order).update(id, { status }),
    getState: (order) => order.status,
    setState: (order, state) => void (order.status = state),
  };
  const providers = (store) => [
    provide(plain, { store: store() }),
    provide(timed, { store: store(), keepKeys: '1d' }),
    provide(expiring, { store: store() }),
    provide(automatic, { store: store() }),
    provide(table, { store: tableStore({ table: 'orders', state: 'status' }) }),
    provide(own, { store: ownStore }),
    provide(coupon, { store: typeOrmStore(Coupon, 'status') }),
  ];
  const start = ({ typeOrm = {}, ...options }: any = {}) =>
    startApp(db, providers, { typeOrm: { url: proxy.url, entities: [Order, Line, Coupon], ...typeOrm }, ...options });
  const flip = (flow, id, idempotencyKey, on = app) => on.engine.send(flow, id, 'flip', undefined, { idempotencyKey });
  /** Leaves out what the outbox sends by itself, such as its look for new listeners. */
  const tripsOf = async (work) =>
    (await proxy.tripsOf(work)).filter((text) =>
      /BEGIN|START TRANSACTION|COMMIT|orders|bills|oncommit_workflow/.test(text),
    );

  beforeAll(async () => {
    db = await createDatabase('postgres');
    proxy = await startCountingProxy(db.url);
    app = await start();
  });
  afterAll(async () => {
    await app?.close();
    await proxy.close();
    await db.drop();
  });

  it.each([
    ['typeOrmStore', plain, 3, 2],
    ['tableStore', table, 3, 2],
    // The duplicate reads the deadline for its result.
    ['timers, and keys that expire', timed, 3, 3],
    ['an auto step to follow', automatic, 3, 2],
    ['a store that takes no lock', own, 4, 3],
  ])('sends an event with %s, and then its duplicate', async (_, flow, ...trips) => {
    await flip(flow, await app.addOrder(), 'first use');
    const id = await app.addOrder();
    const outcomes = [];
    const send = async () => outcomes.push((await flip(flow, id, 'a')).outcome);
    expect([(await tripsOf(send)).length, (await tripsOf(send)).length]).toEqual(trips);
    expect(outcomes).toEqual(['applied', 'duplicate']);
    expect(summarise(await app.engine.history(flow, id))).toEqual(['open>paid applied']);
  });

  it("adds two trips to the caller's transaction", async () => {
    const id = await app.addOrder();
    const both = () => app.transactions.run(() => flip(plain, id, 'a').then(() => flip(plain, id, 'b')));
    expect(await tripsOf(both)).toHaveLength(2 + 2 + 1);
  });

  it('sends no statement for timers on leaving a state that has none', async () => {
    const cancelsTimers = async (flow, status) => {
      const id = await app.addOrder({ status });
      return (await tripsOf(() => flip(flow, id, 'a'))).some((text) => /DELETE FROM \S*deliveries/.test(text));
    };
    expect(await cancelsTimers(plain, 'open')).toBe(false);
    expect(await cancelsTimers(expiring, 'paid')).toBe(false);
    expect(await cancelsTimers(expiring, 'open')).toBe(true);
  });

  it('reads the visit of an auto step with its lock, and writes the journal with COMMIT', async () => {
    await app.drain();
    const id = await app.addOrder();
    await flip(automatic, id, 'a');
    const trips = (await proxy.tripsOf(app.drain)).filter((text) => /orders|workflow_(notes|history)/.test(text));
    expect(trips).toEqual([
      expect.stringMatching(/FOR NO KEY UPDATE.*workflow_notes/s),
      expect.stringMatching(/UPDATE "orders"/),
      expect.stringMatching(/workflow_history.*COMMIT/s),
    ]);
    expect((await app.order(id)).status).toBe('open');
  });

  it.each([plain, table, own])('applies one of many concurrent events with one key: $name', async (flow) => {
    const id = await app.addOrder();
    const results = await Promise.all(Array.from({ length: 8 }, () => flip(flow, id, 'a')));
    expect(tally(results)).toEqual({ applied: 1, duplicate: 7 });
  });

  it("keeps a key under the store's spelling of the id", async () => {
    const id = randomUUID();
    await db.query('INSERT INTO coupons (id) VALUES ($1)', [id]);
    const outcomes = [];
    for (const given of [id.toUpperCase(), id, id.toUpperCase()])
      outcomes.push((await flip(coupon, given, 'a')).outcome);
    expect(outcomes).toEqual(['applied', 'duplicate', 'duplicate']);
    expect(await db.query(`SELECT entity_id FROM oncommit_workflow_keys WHERE workflow = 'coupon'`)).toEqual([
      { entity_id: id },
    ]);
  });

  it('gives handlers the row and nothing more', async () => {
    const seen = jest.fn();
    await app.engine.send(table, await app.addOrder(), 'flip', seen, { idempotencyKey: 'a' });
    expect(Object.keys(seen.mock.calls[0][0])).toEqual(['id', 'status', 'review', 'cents', 'items']);
  });

  it('applies an event that a handler sends to its own entity with a key', async () => {
    const id = await app.addOrder();
    await app.engine.send(plain, id, 'flip', () => flip(plain, id, 'inner'));
    expect(summarise(await app.engine.history(plain, id))).toEqual(['open>paid applied', 'paid>open applied']);
  });

  it.each(Object.keys(orms))('takes three trips with tableStore on %s, also after a column is added', async (orm) => {
    await db.query('DROP TABLE IF EXISTS bills; CREATE TABLE bills (id int PRIMARY KEY, due timestamp, state text)');
    await db.query('INSERT INTO bills VALUES (1, now())');
    const flow = flowNamed(orm);
    const subject = await orms[orm]({ ...db, url: proxy.url, typeOrm: { ...db.typeOrm, url: proxy.url } });
    const other = await startApp(undefined, () => [provide(flow, { store: tableStore({ table: 'bills' }) })], {
      core: { adapters: subject.adapter },
    });
    try {
      const outcomes = [];
      const send = async (key) => outcomes.push((await flip(flow, 1, key, other)).outcome);
      await send('a');
      expect(await tripsOf(() => send('b'))).toHaveLength(3);
      await db.query('ALTER TABLE bills ADD COLUMN paid_on date');
      for (const key of 'cca') await send(key);
      expect(outcomes).toEqual(['applied', 'applied', 'applied', 'duplicate', 'duplicate']);
    } finally {
      await other.close();
      await subject.close();
    }
  });

  it("takes neither the entity nor its key from TypeORM's cache", async () => {
    const cached = await start({ typeOrm: { cache: { alwaysEnabled: true, duration: 600_000 } } });
    try {
      const id = await app.addOrder();
      const results = [];
      for (const key of ['a', 'a', undefined, undefined]) results.push(await flip(plain, id, key, cached));
      expect(results.map(({ outcome, state }) => `${outcome} ${state}`)).toEqual([
        'applied paid',
        'duplicate paid',
        'applied open',
        'applied paid',
      ]);
    } finally {
      await cached.close();
    }
  });

  it('takes one trip more under a tenant, and knows the keys from before tenants', async () => {
    const [earlier, id] = [await app.addOrder(), await app.addOrder()];
    await flip(plain, earlier, 'a');
    const shared = await start({ core: { tenancy: { adopt: () => 'acme' } } });
    try {
      await TransactionContext.withTenant('acme', async () => {
        expect((await flip(plain, earlier, 'a', shared)).outcome).toBe('duplicate');
        expect((await flip(plain, earlier, 'b', shared)).outcome).toBe('applied');
        expect(await tripsOf(() => flip(plain, id, 'a', shared))).toHaveLength(4);
      });
    } finally {
      await shared.close();
    }
  });
});

describeEachBackend('what a step leaves for COMMIT', (app) => {
  const flip = (id, payload?) => app.engine.send(timed, id, 'flip', payload);
  const history = async (id) => summarise(await app.engine.history(timed, id));
  const undone = (work) =>
    app.transactions.run({ propagation: 'NESTED' }, async () => {
      await work();
      TransactionContext.getStore().setRollbackOnly();
    });

  it('is seen by its own transaction, and stored once', async () => {
    const id = await app.addOrder();
    await app.transactions.run(async () => {
      const { deadline } = await flip(id);
      expect(await app.engine.status(timed, id)).toMatchObject({ deadline });
      expect(await Promise.all([history(id), history(id)])).toEqual([['open>paid applied'], ['open>paid applied']]);
      await flip(id);
    });
    expect(await history(id)).toEqual(['open>paid applied', 'paid>open applied']);
  });

  it('is listed by its own transaction', async () => {
    const id = await app.addOrder();
    const paid = await app.transactions.run(() => flip(id).then(() => app.engine.list(timed, { state: 'paid' })));
    expect(paid).toContainEqual(expect.objectContaining({ id, since: expect.any(Date) }));
  });

  it('outlives the rollback of a savepoint that read it, and not of the one that wrote it', async () => {
    const id = await app.addOrder();
    await app.transactions.run(async () => {
      await flip(id);
      await undone(() => Promise.all([history(id), app.engine.status(timed, id)]));
      await undone(() => flip(id));
    });
    expect(await history(id)).toEqual(['open>paid applied']);
    await app.wait('61m');
    expect(await history(id)).toEqual(['open>paid applied', 'paid>open applied']);
  });

  it('is forgotten with its entity in the same transaction', async () => {
    const id = await app.addOrder();
    await app.transactions.run(() => flip(id).then(() => app.engine.forget(timed, id)));
    expect([await history(id), await app.engine.status(timed, id)]).toEqual([[], { id, state: 'paid', final: false }]);
  });

  return { providers: (store) => [provide(timed, { store: store() })] };
});
