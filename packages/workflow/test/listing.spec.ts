import { TransactionContext } from '@oncommit/core';
import { defineWorkflow, memoryStore, tableStore, trigger } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { ChildEntity, Column, DeleteDateColumn, Entity, PrimaryColumn, TableInheritance } from 'typeorm';
import { Line, Order, provide } from './support/app';
import { describeEachBackend } from './support/backends';

const { withTenant } = TransactionContext;
const flowNamed = (name) =>
  defineWorkflow({
    name,
    initial: 'open',
    states: { open: {}, paid: {}, done: { final: true } },
    transitions: [
      { from: 'open', on: 'pay', to: 'paid' },
      { from: 'paid', on: 'note', action: () => {} },
      { from: 'paid', on: 'again', to: 'paid' },
      { from: 'paid', on: 'refund', to: 'open' },
      { from: 'paid', on: 'finish', to: 'done' },
    ],
  });
const [order, row, custom, plain, letter] = ['order', 'row', 'custom', 'plain', 'letter'].map(flowNamed);
const idsOf = (page) => page.map(({ id }) => id);

@Entity('documents')
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Document {
  @PrimaryColumn({ type: 'int', transformer: { to: (id) => Number(id.slice(1)), from: (id) => `L${id}` } }) id: string;
  @Column({ type: 'varchar', transformer: { to: (it) => it && `_${it}`, from: (it) => it?.slice(1) } }) phase: string;
  @DeleteDateColumn() deletedAt: Date;
}
@ChildEntity()
class Letter extends Document {}
@ChildEntity()
class Memo extends Document {}

/** Every entity in the state, a few at a time. */
async function inPages(engine, flow, state, limit) {
  const all = [];
  for (let page; !page || page.length === limit; all.push(...page)) {
    page = await engine.list(flow, { state, limit, after: all.at(-1) });
    if (all.length > 100) throw new Error('The pages do not end.');
  }
  return all;
}

describeEachBackend('count and list', (app) => {
  const [rows, kept] = [memoryStore({ state: 'review' }), memoryStore()];
  const { stateIndex, ...unindexed } = kept;

  it.each(['order', 'row', 'custom'])('put the longest there first, on the store of %s', async (name) => {
    const { engine } = app;
    const flow = { order, row, custom }[name];
    const add = async (id) => {
      if (flow === custom) return (kept.put({ id }), id);
      if (flow === row && !app.db) return (rows.put({ id }), id);
      return app.addOrder({ status: flow === row ? 'elsewhere' : null, review: flow === order ? 'elsewhere' : null });
    };
    const ids = [];
    for (let id = 1; id <= 8; id++) ids.push(await add(id));
    const [a, b, c, d, e, f, g, h] = ids;
    const send = (id, event) => engine.send(flow, id, event);
    for (const id of [c, e, a, d, b, f]) await send(id, 'pay');
    for (const event of ['note', 'again', 'pay']) await send(c, event);
    for (const event of ['refund', 'pay']) await send(e, event);
    await send(d, 'finish');
    await engine.clearHistory(flow, f);

    expect(await engine.count(flow)).toMatchObject({ open: 2, paid: 5, done: 1 });
    const paid = await engine.list(flow, { state: 'paid' });
    expect(idsOf(paid)).toEqual([f, c, a, b, e]);
    const [{ at }] = await engine.history(flow, c);
    expect(paid.slice(0, 2)).toStrictEqual([
      { id: f, since: undefined },
      { id: c, since: at },
    ]);
    for (const limit of [1, 2]) expect(await inPages(engine, flow, 'paid', limit)).toEqual(paid);
    expect(idsOf(await inPages(engine, flow, 'open', 1))).toEqual([g, h]);
  });

  it('count a state that the definition lacks, and list it while an entity is there', async () => {
    const id = await app.addOrder({ status: 'removed' });
    expect(await app.engine.count(order)).toMatchObject({ removed: 1 });
    expect(await app.engine.list(order, { state: 'removed' })).toEqual([{ id }]);
    await app.engine.reset(order, id, 'done', { reason: 'The state is gone', expected: 'removed' });
    expect((await app.engine.list(order, { state: 'done' })).at(-1)).toEqual({ id, since: expect.any(Date) });
    await expect(app.engine.list(order, { state: 'removed' })).rejects.toMatchObject({ code: 'UNKNOWN_STATE' });
  });

  it('do not date an entity by its way into another state', async () => {
    await app.engine.start(custom, { id: 'edited' });
    kept.put({ id: 'edited', state: 'done' });
    expect(await app.engine.list(custom, { state: 'done' })).toContainEqual({ id: 'edited', since: undefined });
    if (!app.db) return;
    const { id } = await app.engine.start(order, {});
    await app.dataSource.getRepository(Order).update(id, { status: 'done' });
    expect(await app.engine.list(order, { state: 'done' })).toContainEqual({ id, since: undefined });
  });

  it('refuse a store with no index, and unfit options', async () => {
    const { engine } = app;
    await expect(engine.count(plain)).rejects.toThrow(
      /"plain" cannot be counted or listed: its store has no stateIndex/,
    );
    await expect(engine.list(plain, { state: 'open' })).rejects.toMatchObject({ code: 'WORKFLOW_SETUP' });
    expect(await engine.start(plain, { id: 'works' })).toMatchObject({ outcome: 'applied' });
    const state = 'open';
    const after = { id: 1, since: 'yesterday' };
    for (const options of [undefined, {}, { state, limit: 0 }, { state, after }, { state, before: 1 }]) {
      await expect(engine.list(order, options)).rejects.toThrow(TypeError);
    }
  });

  if (app.dialect !== 'memory') {
    it('follow transformers, soft deletion and table inheritance', async () => {
      const { engine, dataSource } = app;
      for (const id of ['L3', 'L1', 'L2']) await engine.start(letter, { id });
      await dataSource.getRepository(Memo).insert({ id: 'L4', phase: 'open' });
      await dataSource.query(
        'UPDATE documents SET ' + dataSource.driver.escape('deletedAt') + " = '2020-01-01' WHERE id = 2",
      );
      expect(await engine.count(letter)).toEqual({ open: 2, paid: 0, done: 0 });
      expect(idsOf(await engine.list(letter, { state: 'open' }))).toEqual(['L3', 'L1']);
    });
  }

  return {
    typeOrm: { entities: [Order, Line, Document, Letter, Memo] },
    providers: (store) => [
      provide(order, { store: store() }),
      provide(row, { store: app.db ? tableStore({ table: 'orders', state: 'review' }) : rows }),
      provide(custom, { store: kept }),
      provide(plain, { store: unindexed }),
      ...(app.db ? [provide(letter, { store: typeOrmStore(Letter, 'phase') })] : []),
    ],
  };
});

describeEachBackend('count and list under tenants', (app) => {
  const named = (page) => page.map(({ tenant, id }) => `${tenant}:${id}`);

  it("show a tenant its own rows of a shared table, and an operator everyone's", async () => {
    const { engine } = app;
    for (const [id, tenant] of ['b', 'a', 'b', 'a'].entries()) {
      await withTenant(tenant, () => engine.start(order, { id: id + 1 }));
    }
    await withTenant('a', () => engine.send(order, 4, 'pay'));
    expect(await withTenant('a', () => engine.count(order))).toEqual({ open: 1, paid: 1, done: 0 });
    expect(await withTenant('c', () => engine.count(order))).toEqual({ open: 0, paid: 0, done: 0 });
    expect(await engine.count(order)).toEqual({ open: 3, paid: 1, done: 0 });
    expect(named(await withTenant('b', () => inPages(engine, order, 'open', 1)))).toEqual(['b:1', 'b:3']);
    expect(named(await inPages(engine, order, 'open', 2))).toEqual(['b:1', 'a:2', 'b:3']);
  });

  it('keep apart the entities of two tenants that have one id', async () => {
    const { engine } = app;
    for (const tenant of 'ba') await withTenant(tenant, () => engine.start(custom, { id: 1 }));
    await engine.start(custom, { id: 2 });
    const [{ at }] = await withTenant('a', () => engine.history(custom, 1));
    expect(await withTenant('a', () => engine.list(custom, { state: 'open' }))).toContainEqual({
      id: 1,
      since: at,
      tenant: 'a',
    });
    expect(named(await inPages(engine, custom, 'open', 1))).toEqual(['b:1', 'a:1', 'undefined:2']);
  });

  return {
    core: { tenancy: {} },
    providers: (store) => [provide(order, { store: store() }), provide(custom, { store: memoryStore() })],
  };
});

describeEachBackend(
  'count and list with a schema for each tenant',
  (app) => {
    it("show a tenant its schema's rows, started or not, by its own history", async () => {
      const { engine } = app;
      await app.db.query("INSERT INTO a.bills VALUES (9, 'open')");
      for (const id of [1, 2]) await withTenant('a', () => engine.start(row, { id }));
      for (const id of [2, 1]) await withTenant('b', () => engine.start(row, { id }));
      const seen = async () => [(await engine.count(row)).open, idsOf(await inPages(engine, row, 'open', 1))];
      expect(await withTenant('a', seen)).toEqual([3, [9, 1, 2]]);
      expect(await withTenant('b', seen)).toEqual([2, [2, 1]]);
    });

    const create = (name) => `CREATE SCHEMA ${name} CREATE TABLE bills (id int PRIMARY KEY, state text);`;
    return {
      prepare: (db) => db.query(create('a') + create('b')),
      core: { tenancy: { settings: (tenant) => ({ search_path: tenant }) } },
      providers: () => [provide(row, { store: tableStore({ table: 'bills' }) })],
    };
  },
  ['postgres'],
);

describeEachBackend('reset', (app) => {
  const fail = () => {
    throw new Error('The carrier is down');
  };
  const flow = defineWorkflow({
    name: 'parcel',
    initial: 'open',
    states: { open: {}, packed: {}, retrying: {}, labelled: {}, sent: { final: true } },
    transitions: [
      { from: 'open', on: 'pack', to: 'packed' },
      { from: 'open', on: 'retry', to: 'retrying' },
      { from: 'open', on: 'label', to: 'labelled', action: fail },
      { from: 'packed', auto: true, to: 'sent', action: fail },
      { from: 'retrying', auto: true, to: 'sent', action: fail, retry: { initialDelay: '1h' } },
      { from: 'labelled', auto: true, to: 'sent' },
    ],
  });
  const reason = 'By hand';
  const statuses = async (key) => (await app.outbox.find({ key })).map(({ status }) => status);
  const orderAfter = async (event) => {
    const id = await app.addOrder();
    await app.engine.send(flow, id, event);
    await app.drain();
    return id;
  };

  it('is refused if the entity is not in the expected state', async () => {
    const id = await orderAfter('pack');
    const result = await app.engine.reset(flow, id, 'sent', { reason, expected: 'open' });
    expect(result).toMatchObject({ outcome: 'rejected', reasons: ['moved'], state: 'packed' });
    expect([(await app.engine.history(flow, id)).length, await statuses(id)]).toEqual([1, ['dead']]);
    await expect(app.engine.reset(flow, id, 'sent', { reason, expected: null })).rejects.toThrow(TypeError);
  });

  it('cancels the dead step that it goes past, unless it is rolled back', async () => {
    const [id, other] = [await orderAfter('pack'), await orderAfter('pack')];
    const reset = () => app.engine.reset(flow, id, 'sent', { reason, expected: 'packed' });
    await expect(app.transactions.run(() => reset().then(fail))).rejects.toThrow('The carrier is down');
    expect(await statuses(id)).toEqual(['dead']);
    expect(await reset()).toMatchObject({ outcome: 'applied', state: 'sent' });
    expect([await statuses(id), await statuses(other)]).toEqual([['cancelled'], ['dead']]);
  });

  it("does not leave the new state's step behind one that waits for its next attempt", async () => {
    const id = await orderAfter('retry');
    await app.engine.reset(flow, id, 'labelled', { reason });
    await app.drain();
    expect((await app.order(id)).status).toBe('sent');
  });

  it('leaves a dead trigger, whose event would else be lost', async () => {
    const id = await app.addOrder();
    await app.publisher.publish('label', { id });
    await app.drain();
    await app.engine.reset(flow, id, 'sent', { reason });
    expect(await statuses(id)).toEqual(['dead']);
  });

  return { providers: (store) => [provide(flow, { store: store(), triggers: [trigger('label', 'id')] })] };
});
