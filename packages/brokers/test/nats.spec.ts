import { BrokerSetupError, UnroutableMessageError, UnsendableMessageError } from '@oncommit/brokers';
import { NatsTransport } from '@oncommit/brokers/nats';
import { openNats, uniqueName } from '@test/brokers/servers';
import { describeWith, serverUrls } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import { connect as connectVersion2 } from 'nats';
import { setTimeout as pause } from 'node:timers/promises';
import { cleanUps, collector, itConforms, outgoing } from './transports';

describeWith('nats', 'NatsTransport', () => {
  let nats, version2;
  beforeAll(async () => {
    nats = await openNats();
    version2 = await connectVersion2({ servers: new URL(serverUrls.nats).host });
  });
  afterAll(() => Promise.all([nats.close(), version2.close()]));

  describe.each([
    ['@nats-io/jetstream 3', () => nats.client],
    ['nats 2', () => version2.jetstream()],
  ])('on %s', (_, client) => {
    const open = (ackWait: any = '1s') => new NatsTransport(client(), { ackWait });
    itConforms(async () => ({ transport: open(), topic: `${await nats.stream()}.events` }));

    describe('on its own', () => {
      const closing = cleanUps();

      it('lets the stream drop a repeated id, but not the same event on another subject', async () => {
        const stream = await nats.stream();
        for (const subject of ['a', 'a', 'b']) await open().send(outgoing(`${stream}.${subject}`, { id: 'an id\r\n' }));
        expect((await nats.manager.streams.info(stream)).state.messages).toBe(2);
      });

      it('sends the content type and the trace as headers, and none that the server would act on', async () => {
        const stream = await nats.stream();
        const headers = { 'content-type': 'application/cloudevents+json', traceparent: '00-1', 'KV-Operation': 'DEL' };
        await open().send(outgoing(`${stream}.a`, { id: 'one', headers }));
        const { header, data } = await nats.manager.streams.getMessage(stream, { seq: 1 });
        expect(Object.fromEntries(header.keys().map((name) => [name, header.get(name)]))).toEqual({
          'Content-Type': 'application/cloudevents+json',
          traceparent: '00-1',
          'Nats-Msg-Id': `one@${stream}.a`,
        });
        expect(Buffer.from(data).toString()).toBe('{}');
        const twoLines = outgoing(`${stream}.a`, { headers: { tracestate: 'a\r\nb: c' } });
        await expect(open().send(twoLines)).rejects.toThrow(UnsendableMessageError);
      });

      it.each([
        ['max_payload', {}, () => nats.connection.info.max_payload],
        ['max_msg_size', { max_msg_size: 1000 }, () => 1000],
      ])('refuses for good a message that is over %s, and goes on', async (limit, config, bytes) => {
        const topic = `${await nats.stream(config)}.a`;
        const sending = open().send(outgoing(topic, { body: Buffer.alloc(bytes()) }));
        await expect(sending).rejects.toThrow(UnsendableMessageError);
        await expect(sending).rejects.toThrow(limit);
        await open().send(outgoing(topic, { body: Buffer.alloc(bytes() - 200) }));
      });

      it('is confirmed by a stream with interest retention, which keeps nothing until a group exists', async () => {
        const stream = await nats.stream({ retention: 'interest' });
        const subscriber = collector(`${stream}.a`);
        await open().send(outgoing(subscriber.topic, { body: Buffer.from('early') }));
        closing(await open().subscribe(subscriber));
        await open().send(outgoing(subscriber.topic, { body: Buffer.from('late') }));
        await until(() => subscriber.received.length > 0);
        expect(subscriber.received.map(({ body }) => `${body}`)).toEqual(['late']);
      });

      it('fails a message that no stream holds, and a subscription too', async () => {
        await expect(open().send(outgoing(uniqueName()))).rejects.toThrow(UnroutableMessageError);
        await expect(open().subscribe(collector(uniqueName()))).rejects.toThrow(BrokerSetupError);
      });

      it('refuses a group that cannot name a consumer', async () => {
        const subscriber = collector(`${await nats.stream()}.a`, { group: 'billing.orders' });
        await expect(open().subscribe(subscriber)).rejects.toThrow(BrokerSetupError);
      });

      it('refuses a topic that is no plain subject', async () => {
        for (const topic of ['a b', 'a\r\nb', 'a.*', 'a..b', '$JS.x']) {
          await expect(open().send(outgoing(topic))).rejects.toThrow(UnsendableMessageError);
        }
      });

      it('stores what a dead instance still holds ahead of later messages, under the same identity', async () => {
        const stream = await nats.stream();
        const [transport, subscriber] = [open('1m'), collector(`${stream}.mine`)];
        await (await transport.subscribe(subscriber)).close();
        for (const number of [1, 2, 3, 4, 5]) {
          await transport.send(outgoing(subscriber.topic, { body: Buffer.from(`${number}`) }));
          await transport.send(outgoing(`${stream}.other`));
        }
        const dead = await nats.client.consumers.get(stream, subscriber.group);
        await until(async () => (await dead.info()).num_waiting === 0);
        await (await dead.next()).ackAck();
        const held = [await dead.next(), await dead.next()];

        closing(await transport.subscribe(subscriber));
        await until(() => subscriber.received.length >= 4);
        expect(subscriber.received.map(({ body }) => `${body}`)).toEqual(['2', '3', '4', '5']);
        for (const message of held) message.nak();
        await until(() => subscriber.received.length === 6);
        const ids = subscriber.received.map(({ id }) => id);
        expect(ids.slice(4).sort()).toEqual(ids.slice(0, 2));
      });

      it('keeps a message from being redelivered while it is stored', async () => {
        const [stream, stored, arrived] = [await nats.stream(), latch(), latch()];
        const subscriber = collector(`${stream}.a`, { receive: () => (arrived.open(), stored.opened) });
        closing(await open(750).subscribe(subscriber));
        await open().send(outgoing(subscriber.topic));
        await arrived.opened;
        await pause(1100);
        const { delivered } = await nats.manager.consumers.info(stream, subscriber.group);
        stored.open();
        expect(delivered.consumer_seq).toBe(1);
      });

      it('keeps a durable consumer up to date, and refuses one that could lose messages', async () => {
        const stream = await nats.stream();
        const subscriber = collector(`${stream}.a`);
        await (await open().subscribe(subscriber)).close();
        await (await open().subscribe({ ...subscriber, maxInFlight: 7 })).close();
        const { config } = await nats.manager.consumers.info(stream, subscriber.group);
        expect(config).toMatchObject({ durable_name: subscriber.group, max_ack_pending: 7 });

        await nats.manager.consumers.add(stream, { durable_name: 'lossy', ack_policy: 'explicit', max_deliver: 2 });
        await expect(open().subscribe({ ...subscriber, group: 'lossy' })).rejects.toThrow(BrokerSetupError);
      });

      it('reports a consumer that was deleted', async () => {
        const stream = await nats.stream();
        const subscriber = collector(`${stream}.a`);
        closing(await open().subscribe(subscriber));
        await until(async () => (await nats.manager.consumers.info(stream, subscriber.group)).num_waiting > 0);
        await nats.manager.consumers.delete(stream, subscriber.group);
        await until(() => subscriber.failures.length > 0);
      });
    });
  });
});
