import { MemoryTransport } from '@oncommit/brokers/testing';
import { TransactionContext } from '@oncommit/core';
import { until } from '@test/support/waiting';
import { cloudEvent, startService } from './service';
import { cleanUps } from './transports';

const closing = cleanUps();
const start = async (brokers) => closing(await startService(brokers, { tenancy: {} }));
const listen = async ({ outbox }) => {
  const seen = [];
  await outbox.listen('e', { id: 'l' }, (payload) => seen.push(`${TransactionContext.tenant} ${payload}`));
  return seen;
};

it.each([
  [true, true, ['a a', 'b b']],
  [false, true, ['undefined a', 'undefined b']],
  [true, false, ['undefined a', 'undefined b']],
])("with tenant: %s out and %s in, two tenants' events of one id arrive as %j", async (out, taken, expected) => {
  const transport = new MemoryTransport();
  const inbound = [{ id: 'in', events: ['e'], topic: 't', tenant: taken }];
  const seen = await listen(await start({ source: 'receiver', transport, inbound }));
  const sender = await start({ transport, outbound: [{ id: 'out', events: ['e'], topic: 't', tenant: out }] });
  for (const tenant of 'ab')
    await TransactionContext.withTenant(tenant, () => sender.publish('e', tenant, { id: '1' }));
  await until(() => seen.length === 2);
  expect(seen.sort()).toEqual(expected);
  expect(transport.sent.map(({ body }) => 'oncommittenant' in JSON.parse(`${body}`))).toEqual([out, out]);
});

it('stores a batch of several tenants, and keeps a message with an unfit one as a dead letter', async () => {
  const transport = new MemoryTransport();
  const service = await start({ transport, inbound: [{ id: 'in', events: ['e'], topic: 't', tenant: true }] });
  const seen = await listen(service);
  const events = [
    ['e', 'a'],
    ['e', 'b'],
    ['e', undefined],
    ['e', ''],
    ['e', 7],
    ['other', 'a'],
  ];
  const send = ([type, oncommittenant], n) => {
    const body = Buffer.from(JSON.stringify(cloudEvent(type, n, { oncommittenant })));
    return transport.send({ topic: 't', id: `${n}`, body, headers: {} });
  };
  await Promise.all(events.map(send));
  await until(async () => seen.length === 3 && (await service.deadLetters('in')).length === 3);
  expect(seen.sort()).toEqual(['a 0', 'b 1', 'undefined 2']);
  expect((await service.deadLetters('in')).map(({ tenant }) => tenant).sort()).toEqual(['a', undefined, undefined]);
});

it('refuses a route with tenants in an application without tenancy', async () => {
  const outbound = [{ id: 'out', events: ['e'], topic: 't', tenant: true }];
  await expect(startService({ transport: new MemoryTransport(), outbound })).rejects.toThrow(/the tenancy option/);
});
