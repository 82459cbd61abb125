import { MemoryTransport } from '@oncommit/brokers/testing';
import { engineOf } from '@oncommit/outbox/internal';
import { startService } from './service';
import { cleanUps } from './transports';

const closing = cleanUps();

it('keeps an outbound route to its limit', async () => {
  const transport = new MemoryTransport();
  const limit = { rate: { max: 1, per: '1h' }, by: 'account' };
  const outbound = [{ id: 'out', events: ['e'], topic: 'orders', limit }];
  const { outbox, publish } = closing(await startService({ transport, outbound }));
  const sent = async () => (await outbox.drain(), transport.sent.map(({ body }) => JSON.parse(`${body}`).data.account));
  for (const account of 'aab') await publish('e', { account });
  expect((await sent()).sort()).toEqual(['a', 'b']);
  await engineOf(outbox).advanceTime('1h');
  expect((await sent()).sort()).toEqual(['a', 'a', 'b']);
});
