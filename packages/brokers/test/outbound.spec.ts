import { SendFailedError } from '@oncommit/brokers';
import { MemoryTransport } from '@oncommit/brokers/testing';
import { defineEvent, NonRetryableError } from '@oncommit/core';
import { latch, until } from '@test/support/waiting';
import { CloudEvent, HTTP } from 'cloudevents';
import { startService } from './service';
import { cleanUps } from './transports';

const Placed = defineEvent<any>('order.placed');
const TRACEPARENT = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';

describe('an outbound route', () => {
  const closing = cleanUps();

  async function start(route = {}, transport: any = new MemoryTransport(), more: any[] = []) {
    const outbound = [{ id: 'out', events: [Placed], topic: 'orders', ...route }, ...more];
    const service = closing(await startService({ source: 'shop/orders', transport, outbound }));
    const sent = async () => (await service.outbox.drain(), transport.sent.map(({ body }) => JSON.parse(body)));
    return { ...service, transport, sent };
  }

  it('sends what committed, and nothing that rolled back or that it does not list', async () => {
    const { manager, publish, sent } = await start();
    await manager.run(async () => void (await publish(Placed, 1), await publish('other', 2)));
    await expect(manager.run(() => publish(Placed, 3).then(() => Promise.reject(new Error('no'))))).rejects.toThrow();
    expect((await sent()).map(({ data }) => data)).toEqual([1]);
  });

  it('writes a CloudEvent that the cloudevents package reads and validates', async () => {
    const { publish, sent, transport } = await start();
    const headers = { traceparent: TRACEPARENT, tracestate: 'a=b', 'X-Tenant': 'acme' };
    const before = Date.now();
    await publish(Placed, { total: 10n, at: new Date(0) }, { id: 'order-17', key: 17, headers });
    await sent();

    const [message] = transport.sent;
    const event = HTTP.toEvent({ headers: message.headers, body: message.body.toString() }) as CloudEvent;
    expect(event.validate()).toBe(true);
    expect(new CloudEvent(JSON.parse(message.body)).validate()).toBe(true);
    expect(event).toMatchObject({
      specversion: '1.0',
      source: 'shop/orders',
      type: 'order.placed',
      id: 'order.placed#order-17',
      partitionkey: '17',
      traceparent: TRACEPARENT,
      tracestate: 'a=b',
      data: { total: '10', at: '1970-01-01T00:00:00.000Z' },
    });
    expect(Date.parse(event.time!)).toBeGreaterThanOrEqual(before - 1);
    expect(message).toMatchObject({ topic: 'orders', key: '17', headers });
  });

  it('repeats as broker headers only those that no broker would act on or choke on', async () => {
    const { publish, sent, transport } = await start();
    const unsafe = { CC: 'queue', 'Nats-Rollup': 'all', 'Content-Type': 'x', 'a b': 'c', line: 'a\r\nb' };
    const headers = { ...unsafe, long: 'x'.repeat(600), fine: 'yes' };
    await publish(Placed, 1, { headers });
    expect(JSON.parse((await sent())[0].oncommitheaders)).toEqual(headers);
    expect(transport.sent[0].headers).toEqual({ 'content-type': expect.stringContaining('cloudevents'), fine: 'yes' });
  });

  it('maps the data, the type, the topic and the key, and skips by a condition', async () => {
    const { publish, sent, transport } = await start({
      topic: ({ region }) => `orders.${region}`,
      type: 'com.shop.placed.v1',
      key: 'order.id',
      condition: async ({ region }) => region !== 'test',
      map: async ({ order }, { name }) => ({ orderId: order.id, from: name }),
    });
    await publish(Placed, { region: 'test', order: { id: 1 } });
    await publish(Placed, { region: 'eu', order: { id: 2, secret: 'x' } });
    expect(await sent()).toEqual([
      expect.objectContaining({ type: 'com.shop.placed.v1', data: { orderId: 2, from: 'order.placed' } }),
    ]);
    expect(transport.sent[0]).toMatchObject({ topic: 'orders.eu', key: '2' });
  });

  it('gives distinct ids to events that share a local id, and to the types of one event', async () => {
    const second = { id: 'v2', events: [Placed], topic: 'orders', type: 'v2' };
    const { publish, sent } = await start({ events: [Placed, 'order.paid'] }, undefined, [second]);
    await publish(Placed, 1, { id: 'order-17' });
    await publish('order.paid', 1, { id: 'order-17' });
    expect(new Set((await sent()).map(({ id }) => id)).size).toBe(3);
  });

  it('sends no id that another database of the same source would send too', async () => {
    const transport = new MemoryTransport();
    const map = (_, { idempotencyKey }) => idempotencyKey;
    for (let database = 0; database < 2; database++) {
      const service = closing(
        await startService({ transport, outbound: [{ id: 'out', events: ['e'], topic: 't', map }] }),
      );
      await service.publish('e');
      await service.outbox.drain();
    }
    const ids = transport.sent.flatMap(({ id, body }) => [id, JSON.parse(`${body}`).id, JSON.parse(`${body}`).data]);
    expect(new Set(ids).size).toBe(6);
  });

  it('acknowledges a delivery only after the confirmation, and sends the next of its key only then', async () => {
    const [confirmed, calls] = [latch(), [] as any[]];
    const send = ({ body }) => (calls.push(JSON.parse(body).data), confirmed.opened);
    const { publish, outbox } = await start({}, { name: 'slow', send });
    for (const name of ['a1', 'a2', 'b1']) await publish(Placed, name, { key: name[0] });
    await until(() => calls.includes('b1'));
    expect(calls.sort()).toEqual(['a1', 'b1']);
    expect(await outbox.find({ listener: 'out' })).toHaveLength(3);
    confirmed.open();
    await until(async () => (await outbox.find({ listener: 'out' })).length === 0);
    expect(calls).toHaveLength(3);
  });

  it('retries a failed send with the very same message, and keeps the order of its key', async () => {
    const calls: any[] = [];
    const send = async (message) => {
      if (calls.push(message) <= 2) throw new Error('The broker is down');
    };
    const { publish } = await start({}, { name: 'flaky', send });
    for (const number of [1, 2]) await publish(Placed, number, { key: 'k' });
    await until(() => calls.length === 4);
    expect(calls.map(({ body }) => JSON.parse(body).data)).toEqual([1, 1, 1, 2]);
    expect(calls[2]).toEqual(calls[0]);
  });

  it('fails with a SendFailedError whatever the client threw, unless that says whether to retry', async () => {
    const [refused, final] = [Object.assign(new Error(''), { code: 'ECONNREFUSED' }), new NonRetryableError('never')];
    const send = jest.fn().mockRejectedValueOnce(refused).mockRejectedValueOnce(final);
    const onRetry = jest.fn();
    const retry = { retryOn: [SendFailedError], onRetry };
    const { publish, deadLetters } = await start({ retry }, { name: 'flaky', send });
    await publish(Placed, 1);
    await until(async () => (await deadLetters('out')).length > 0);
    expect(await deadLetters('out')).toMatchObject([{ attempts: 2, error: expect.stringContaining('never') }]);
    const message = 'The route "out" could not send to "orders" over flaky: ECONNREFUSED';
    expect(onRetry.mock.calls[0][1]).toMatchObject({ message, cause: refused });
  });

  it('gives up an attempt that the broker never answers', async () => {
    let calls = 0;
    const send = () => (++calls === 1 ? new Promise(() => {}) : Promise.resolve());
    const { publish, outbox } = await start({ timeout: 50 }, { name: 'mute', send });
    await publish(Placed, 1);
    await until(async () => calls > 1 && (await outbox.find({ listener: 'out' })).length === 0);
  });

  it('makes a delivery dead at once when it can never be sent, and says why', async () => {
    const { publish, sent, deadLetters } = await start({ topic: ({ topic }) => topic });
    const order: any = { topic: 'orders', items: [] };
    order.items.push({ order });
    await publish(Placed, order);
    await publish(Placed, {});
    expect(await sent()).toEqual([]);
    expect(await deadLetters('out')).toMatchObject([
      { attempts: 1, error: expect.stringContaining('data.items.0.order is part of a cycle') },
      { attempts: 1, error: expect.stringContaining('has no topic for "order.placed"') },
    ]);
  });

  it('closes its transport once, at shutdown', async () => {
    const transport = { name: 'closable', send: async () => {}, close: jest.fn() };
    const outbound = [{ id: 'out', events: [Placed], topic: 'orders', transport }];
    const service = await startService({ transport, outbound });
    expect(transport.close).not.toHaveBeenCalled();
    await service.close();
    expect(transport.close).toHaveBeenCalledTimes(1);
  });
});
