import { TransactionContext } from '@oncommit/core';
import { until } from '@test/support/waiting';
import request from 'supertest';
import { orderFlow, Paid } from './flows';
import { describeEachStore, parcelFlow, startWorkflowApp } from './workflow-app';

let t;
const get = (path) => request(t.url).get(`/api/${path}`);
const ask = async (path) => (await get(path).expect(200)).body;
const post = (name, body) => request(t.url).post(`/api/${name}`).set('X-Oncommit-Console', '1').send(body);
const entity = (id, workflow = 'order') => ask(`entity?workflow=${workflow}&id=${encodeURIComponent(id)}`);
const said = ({ waits }) => waits.map(({ message }) => message).join(' | ');
const troubles = async (kind, query = '') => (await ask(`overview${query}`)).troubles.filter((it) => it.kind === kind);
/** The overview's count is shared for a moment, and misses what a test has changed behind the console's back. */
const expectStalled = (ids, query?) =>
  until(async () => expect((await troubles('stalled', query)).map(({ entityId }) => entityId)).toEqual(ids));

describeEachStore('workflows in the console', (dialect) => {
  beforeAll(async () => void (t = await startWorkflowApp(dialect)));
  afterAll(() => t?.close());

  it('counts each state, and lists its entities with why each waits', async () => {
    for (const id of ['1', '2', '3']) await t.submit(id);
    for (const id of ['3', '2']) await t.strand(id);
    await t.cancelStep('2');
    expect((await ask('states')).workflows).toEqual([
      { name: 'order', counts: { draft: 0, unpaid: 1, paid: 2, shipped: 0, expired: 0 } },
      { name: 'parcel', problem: expect.stringMatching(/has no stateIndex/) },
    ]);
    const { entities } = await ask('entities?workflow=order&state=paid');
    expect(entities.map((it) => `${it.id}: ${said(it)}`)).toEqual([
      expect.stringMatching(/^3: Stuck after 3 attempts: .*503 Service Unavailable/),
      '2: Its auto step was cancelled, so nothing will move it.',
    ]);
    expect(said(await entity('1'))).toMatch(/^It waits for payment.received or its timer, due in (29|30)m\.$/);
    await get('entities?workflow=order&state=payed').expect(400, /UNKNOWN_STATE/);
    await get('entities?workflow=order&state=paid&after=x').expect(400, /earlier page/);
    await get('entities?workflow=parcel&state=new').expect(400, /has no stateIndex/);
  });

  it('reports an entity whose step was cancelled, until it is retried or has moved', async () => {
    await expectStalled(['2']);
    const timer = await t.cancelStep('1');
    await expectStalled(['2', '1']);
    expect((await entity('1')).cancellations).toMatchObject([{ id: timer, step: 'timer' }]);
    await post('retry', { ids: [(await entity('2')).waits[0].deliveryId] }).expect(200);
    await expectStalled(['1']);
    await t.publish(Paid, { orderId: '1', cents: 100 });
    await t.outbox.drain();
    await expectStalled([]);
  });

  it('refuses a reset of an entity that has moved, and clears the dead step that one goes past', async () => {
    const reset = { workflow: 'order', id: '3', state: 'shipped', reason: 'Taken there by van' };
    await post('reset', { ...reset, expected: 'unpaid' }).expect(409, /It has moved from unpaid to paid/);
    expect(await troubles('dead')).toHaveLength(1);
    await post('reset', { ...reset, expected: 'paid' }).expect(200, { outcome: 'applied', state: 'shipped' });
    expect(await troubles('dead')).toEqual([]);
    const order = await entity('3');
    expect(said(order)).toBe('It is in a final state.');
    expect(order.cancellations).toMatchObject([{ step: 'auto step', attempts: 3 }]);
  });

  it('tells of a dead trigger that a reset leaves, of attempts that have failed, and of a pause', async () => {
    await t.engine.start(parcelFlow, { id: 'p' });
    await t.publish('packed', { id: 'p' });
    await t.outbox.drain();
    const { heldBy } = await entity('p', 'parcel');
    const reset = { workflow: 'parcel', id: 'p', state: 'packed', reason: 'Packed by hand' };
    await post('reset', reset).expect(200, { outcome: 'applied', state: 'packed', heldBy });
    expect(said(await entity('p', 'parcel'))).toMatch(/^Stuck after 1 attempt: .*holds back its later steps/);
    await t.outbox.cancel(heldBy);
    await t.outbox.drain();
    await t.outbox.pause('workflow:parcel');
    expect(said(await entity('p', 'parcel'))).toMatch(
      /is paused.* 1 attempt at its auto step failed.*printer is jammed/,
    );
  });

  it('refuses an event whose payload names another entity', async () => {
    await t.submit('128');
    const pay = (orderId) => {
      const payload = JSON.stringify({ orderId, cents: 100 });
      return post('send', { workflow: 'order', id: '128', event: Paid.name, payload });
    };
    for (const other of [127, '127', null, [128]]) await pay(other).expect(400, /orderId is .* another entity/);
    expect((await entity('128')).state).toBe('unpaid');
    await pay(128).expect(200, { outcome: 'applied', state: 'paid' });
  });

  it('finds a pasted id, and prefers an entity that has it as typed', async () => {
    for (const pasted of ['3 ', '#3', ' # 3\n']) {
      expect(await entity(pasted)).toMatchObject({ id: '3', history: { length: 4 } });
    }
    await t.engine.start(parcelFlow, { id: '#p' });
    expect((await entity('#p', 'parcel')).id).toBe('#p');
    await get('entity?workflow=order&id=%2399').expect(404, /ENTITY_NOT_FOUND/);
  });

  it('lists refused triggers with their payloads masked', async () => {
    await t.publish(Paid, { orderId: '3', cents: 7, card: '4242' });
    await t.outbox.drain();
    const { refused, total } = await ask('refused');
    expect([total, refused]).toMatchObject([1, [{ entityId: '3', reasons: ['final-state'] }]]);
    expect(JSON.parse(refused[0].payload)).toEqual({ orderId: '3', cents: 7, card: '•••' });
    expect(await ask('refused?workflow=parcel')).toEqual({ refused: [], total: 0 });
    await get('refused?before=7').expect(400, /earlier page/);
  });
});

describeEachStore("tenants' workflows in the console", (dialect) => {
  beforeAll(async () => void (t = await startWorkflowApp(dialect, { transactions: { tenancy: {} } })));
  afterAll(() => t?.close());

  it("shows each tenant its own entities, and with no tenant everyone's", async () => {
    await TransactionContext.withTenant('a', () => t.submit('1').then(() => t.cancelStep('1')));
    await TransactionContext.withTenant('b', () =>
      t.submit('2').then(() => t.publish(Paid, { orderId: '2', cents: 1 })),
    );
    await t.outbox.drain();
    const unpaid = async (query) =>
      (await ask(`entities?workflow=order&state=unpaid${query}`)).entities.map((it) => `${it.tenant} ${said(it)}`);
    const [a, b] = [/^a Its timer was cancelled/, /^b It waits for payment/].map((it) => expect.stringMatching(it));
    expect([await unpaid(''), await unpaid('&tenant=a'), await unpaid('&tenant=b')]).toEqual([[a, b], [a], [b]]);
    const figures = async (query) => [
      (await ask(`states${query}`)).workflows[0].counts.unpaid,
      (await ask(`refused${query}`)).total,
      (await troubles('stalled', query)).map(({ tenant }) => tenant),
    ];
    expect(await figures('')).toEqual([2, 1, ['a']]);
    expect(await figures('?tenant=a')).toEqual([1, 0, ['a']]);
    expect(await figures('?tenant=b')).toEqual([1, 1, []]);
  });
});

describe('many entities in the console', () => {
  const ids = Array.from({ length: 130 }, (_, index) => String(index + 1));
  beforeAll(async () => {
    t = await startWorkflowApp('memory');
    for (const id of ids) await t.submit(id);
  });
  afterAll(() => t?.close());

  async function allOf(path, field, cursor) {
    const all = [];
    for (let query = ''; ;) {
      const page = await ask(path + query);
      all.push(...page[field]);
      if (!page.next) return all;
      query = `&${cursor}=${encodeURIComponent(page.next)}`;
    }
  }

  it('come in pages', async () => {
    expect((await allOf('entities?workflow=order&state=unpaid', 'entities', 'after')).map(({ id }) => id)).toEqual(ids);
    for (let cents = 1; cents <= 30; cents++) await t.publish(Paid, { orderId: '1', cents });
    await t.outbox.drain();
    const refused = await allOf('refused?workflow=order', 'refused', 'before');
    expect(refused.map(({ payload }) => String(JSON.parse(payload).cents)).reverse()).toEqual(ids.slice(0, 30));
  });

  it('do not flood the overview, or hide a stalled one behind those that have moved on', async () => {
    await t.outbox.cancelAll({ listener: 'workflow:order' });
    await expectStalled(['130', '129', '128', '127', '126', undefined]);
    for (const id of ids.slice(1)) await t.engine.reset(orderFlow, id, 'expired', { reason: 'Too late' });
    await expectStalled(['1']);
  });
});
