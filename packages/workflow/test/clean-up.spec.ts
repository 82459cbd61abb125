import { outboxSchemaSql } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { defineWorkflow, workflowSchemaSql } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { provide, startApp } from './support/app';
import { describeEachBackend } from './support/backends';

const flow = defineWorkflow({
  name: 'order',
  initial: 'unpaid',
  states: { unpaid: {}, paid: {}, expired: { final: true } },
  transitions: [
    { from: 'unpaid', on: 'pay', to: 'paid' },
    { from: 'unpaid', on: 'extend', to: 'unpaid' },
    { from: ['unpaid', 'paid'], on: 'note' },
    { from: 'unpaid', after: '30m', to: 'expired' },
    { from: 'unpaid', after: '20d', to: 'paid' },
  ],
});
const plain = defineWorkflow({
  name: 'review',
  initial: 'open',
  states: { open: {} },
  transitions: [{ from: 'open', on: 'note', to: 'open' }],
});
const note = async (app, which, id, idempotencyKey = 'once') =>
  (await app.engine.send(which, id, 'note', undefined, { idempotencyKey })).outcome;

describeEachBackend('what a workflow leaves behind', (app) => {
  const started = async () => (await app.engine.start(flow, await app.addOrder())).id;
  const timers = async (id) =>
    (await app.outbox.find({ listener: 'workflow:order', key: id, status: 'pending' })).length;

  it("removes an entity's timers when it moves on, and no one else's", async () => {
    const [id, other] = [await started(), await started()];
    const { delayed } = await app.outbox.stats();
    await app.engine.send(flow, id, 'note');
    expect(await timers(id)).toBe(2);
    await app.engine.send(flow, id, 'pay');
    expect([await timers(id), await timers(other), (await app.outbox.stats()).delayed]).toEqual([0, 2, delayed - 2]);
  });

  it('keeps only the timers of the last state that one transaction entered', async () => {
    const id = await app.transactions.run(async () => {
      const created = await started();
      for (const event of ['extend', 'extend']) await app.engine.send(flow, created, event);
      return created;
    });
    expect(await timers(id)).toBe(2);
    await app.wait('31m');
    expect([(await app.order(id)).status, await timers(id)]).toEqual(['expired', 0]);
  });

  it('keeps the timers if the step is rolled back', async () => {
    const id = await started();
    const undone = async () => {
      await app.engine.send(flow, id, 'pay');
      throw new Error('no');
    };
    await expect(app.transactions.run(undone)).rejects.toThrow('no');
    await app.transactions.run(() => app.transactions.run({ propagation: 'NESTED' }, undone).catch(() => {}));
    expect(await timers(id)).toBe(2);
  });

  it('removes them at reset and at forget', async () => {
    const [reset, forgotten] = [await started(), await started()];
    await app.engine.reset(flow, reset, 'paid', { reason: 'by hand' });
    await app.engine.forget(flow, forgotten);
    expect([await timers(reset), await timers(forgotten)]).toEqual([0, 0]);
  });

  it("forgets a key after keepKeys, but not that of start, nor another workflow's", async () => {
    const cleanAfter = async (duration) => {
      await app.wait(duration);
      for (const chore of engineOf(app.outbox).chores) while ((await chore(2)) >= 2);
    };
    const id = await started();
    await app.engine.send(flow, id, 'pay');
    await note(app, plain, id);
    for (const key of ['a', 'b', 'once']) await note(app, flow, id, key);
    await cleanAfter('6d');
    expect([await note(app, flow, id), await note(app, flow, id, 'later')]).toEqual(['duplicate', 'applied']);
    await cleanAfter('2d');
    for (const key of ['a', 'b', 'once']) expect(await note(app, flow, id, key)).toBe('applied');
    expect([await note(app, flow, id, 'later'), await note(app, plain, id)]).toEqual(['duplicate', 'duplicate']);
    await cleanAfter('30d');
    expect((await app.engine.start(flow, id)).outcome).toBe('duplicate');
  });

  return {
    providers: (store) => [
      provide(flow, { store: store(), keepKeys: '7d' }),
      provide(plain, { store: store('review') }),
    ],
  };
});

describeEachDialect('keepKeys on tables that were made without it', (dialect) => {
  let db;
  beforeAll(async () => (db = await createDatabase(dialect)));
  afterAll(() => db.drop());
  const providers = (store) => [provide(plain, { store: store() })];
  const keys = async () =>
    Array.from(await db.query('SELECT claimed_at FROM oncommit_workflow_keys'), (row: any) => row.claimed_at);

  it('waits for the migration, and then counts the older keys from its first clean-up', async () => {
    for (const statement of workflowSchemaSql(dialect, { to: 1 })) await db.query(statement);
    for (const statement of outboxSchemaSql(dialect)) await db.query(statement);
    const before = await startApp(db, providers, { outbox: { migrate: false } });
    const id = await before.addOrder();
    await note(before, plain, id).finally(before.close);

    const options = { workflow: { keepKeys: '1d' }, typeOrm: { synchronize: false } };
    await expect(startApp(db, providers, { ...options, outbox: { migrate: false } })).rejects.toThrow('from: 1, to: 2');
    for (const statement of workflowSchemaSql(dialect, { from: 1, to: 2 })) await db.query(statement);
    const after = await startApp(db, providers, { ...options, outbox: { migrate: false, relay: true } });
    try {
      await until(async () => (await keys())[0] !== null);
      expect(await note(after, plain, id)).toBe('duplicate');
      await after.wait('2d');
      for (const chore of engineOf(after.outbox).chores) await chore(10);
      expect(await keys()).toEqual([]);
    } finally {
      await after.close();
    }
  });
});
