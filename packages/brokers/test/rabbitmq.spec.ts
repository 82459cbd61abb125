import { Logger } from '@nestjs/common';
import { BrokerSetupError, SendFailedError, UnroutableMessageError, UnsendableMessageError } from '@oncommit/brokers';
import { RabbitMqTransport } from '@oncommit/brokers/rabbitmq';
import { openRabbitMq } from '@test/brokers/servers';
import { describeWith, serverUrls } from '@test/support/servers';
import { startProxy } from '@test/support/tcp-proxy';
import { latch, until } from '@test/support/waiting';
import { connect } from 'amqplib';
import { cleanUps, collector, itConforms, outgoing } from './transports';

const QUORUM = { 'x-queue-type': 'quorum' };

describeWith('rabbitmq', 'RabbitMqTransport', () => {
  let rabbit;
  beforeAll(async () => (rabbit = await openRabbitMq()));
  afterAll(() => rabbit.close());
  const open = (options?, url = serverUrls.rabbitmq) => new RabbitMqTransport(() => connect(url), options);

  describe('with a queue for each topic', () => itConforms(() => ({ transport: open(), topic: rabbit.name() })));

  describe('with an exchange', () =>
    itConforms(() => ({ transport: open({ exchange: rabbit.name() }), topic: 'a.b', group: rabbit.name() })));

  describe('with quorum queues', () =>
    itConforms(() => ({ transport: open({ queueArguments: QUORUM }), topic: rabbit.name() })));

  // The latest 0.10, and the first release of each line in the peer range.
  describe.each(['0.10', '0.8.0', '0.9.0', '0.10.0', '1.0.0', '2.0.0'])('on amqplib %s', (version) => {
    const amqplib = require(`amqplib-${version}`);
    // RabbitMQ 4.1 refuses the frame size that amqplib asks for before 0.10.7.
    const url = new URL(serverUrls.rabbitmq);
    url.searchParams.set('frameMax', '8192');
    const open = (options?) => new RabbitMqTransport(() => amqplib.connect(url.href), options);
    const closing = cleanUps();

    itConforms(() => ({ transport: open(), topic: rabbit.name() }));

    it('fails an unroutable message', async () => {
      await expect(closing(open()).send(outgoing(rabbit.name()))).rejects.toThrow(UnroutableMessageError);
    });

    it('takes a quorum queue that exists with no delivery limit, and warns where that drops messages', async () => {
      const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation(() => {});
      closing({ close: () => warn.mockRestore() });
      const subscriber = collector(rabbit.name());
      await rabbit.channel.assertQueue(subscriber.topic, {
        arguments: { ...QUORUM, 'x-single-active-consumer': true },
      });
      const transport = closing(open({ queueArguments: QUORUM }));
      closing(await transport.subscribe(subscriber));
      await transport.send(outgoing(subscriber.topic));
      await until(() => subscriber.received.length === 1);
      expect(subscriber.failures).toEqual([]);
      const isVersion3 = rabbit.channel.connection.serverProperties.version.startsWith('3.');
      expect(warn.mock.calls).toEqual(isVersion3 ? [] : [[expect.stringContaining('"delivery-limit": -1')]]);
    });
  });

  describe('on its own', () => {
    const closing = cleanUps();
    const newQueue = async (options = {}) => (await rabbit.channel.assertQueue(rabbit.name(), options)).queue;

    it('sends a persistent message with its id, content type, key and headers', async () => {
      const queue = await newQueue();
      const headers = { 'content-type': 'application/cloudevents+json', tenant: 'acme' };
      await closing(open()).send(outgoing(queue, { id: 'one', key: 'order-1', headers }));
      expect((await rabbit.channel.get(queue, { noAck: true })).properties).toMatchObject({
        deliveryMode: 2,
        messageId: 'one',
        contentType: 'application/cloudevents+json',
        headers: { tenant: 'acme', partitionkey: 'order-1' },
      });
    });

    it('fails each unroutable message, and none of those around it', async () => {
      const [queue, nowhere] = [await newQueue(), rabbit.name()];
      const transport = closing(open());
      const topics = Array.from({ length: 60 }, (_, index) => (index % 3 === 1 ? nowhere : queue));
      const sends = topics.map((topic, index) => transport.send(outgoing(topic, { id: `${index >> 1}` })));
      const errors = await Promise.all(sends.map((sending) => sending.catch((error) => error)));
      expect(errors).toEqual(
        topics.map((topic) => (topic === nowhere ? expect.any(UnroutableMessageError) : undefined)),
      );
      expect(await rabbit.depth(queue)).toBe(40);
    });

    it('tells apart the routes of one event, which share its id, although the return overtakes a confirm', async () => {
      const [queue, nowhere, transport] = [await newQueue(), rabbit.name(), closing(open())];
      for (let round = 0; round < 20; round++) {
        const sends = [queue, nowhere, nowhere].map((topic) => transport.send(outgoing(topic, { id: 'shared' })));
        const errors = await Promise.all(sends.map((sending) => sending.catch((error) => error)));
        expect(errors).toEqual([undefined, expect.any(UnroutableMessageError), expect.any(UnroutableMessageError)]);
      }
      await expect(transport.send(outgoing(`${nowhere}\ud800`))).rejects.toThrow(UnroutableMessageError);
    });

    /** Takes the queue's message and gives it back, as a receiver that keeps crashing does. */
    async function refuse(transport, queue) {
      const subscriber = collector(queue, { receive: () => Promise.reject(new Error('Crashed')) });
      const subscription = await transport.subscribe(subscriber);
      await until(() => subscriber.failures.length > 0).finally(subscription.close);
    }

    it('keeps a message in a quorum queue through more redeliveries than RabbitMQ 4 allows by default', async () => {
      const [queue, transport] = [rabbit.name(), closing(open({ queueArguments: QUORUM }))];
      await (await transport.subscribe(collector(queue))).close();
      await transport.send(outgoing(queue));
      for (let delivery = 0; delivery < 23; delivery++) await refuse(transport, queue);
      await until(async () => (await rabbit.depth(queue)) === 1);
      // Version 3 has no default limit, so there the declaration must show it.
      const limited = open({ queueArguments: { ...QUORUM, 'x-delivery-limit': 20 } });
      await expect(limited.subscribe(collector(queue))).rejects.toThrow("current is '2147483647'");
    }, 60_000);

    it('leaves a delivery limit that the application chose', async () => {
      const [queue, transport] = [
        rabbit.name(),
        closing(open({ queueArguments: { ...QUORUM, 'x-delivery-limit': 7 } })),
      ];
      closing(await transport.subscribe(collector(queue)));
      const limited = open({ queueArguments: { ...QUORUM, 'x-delivery-limit': 20 } });
      await expect(limited.subscribe(collector(queue))).rejects.toThrow("current is '7'");
    });

    it('fails a message that a full queue refuses', async () => {
      const queue = await newQueue({ arguments: { 'x-max-length': 1, 'x-overflow': 'reject-publish' } });
      const transport = closing(open());
      await transport.send(outgoing(queue));
      await expect(transport.send(outgoing(queue))).rejects.toThrow(SendFailedError);
    });

    it('refuses a routing key that AMQP cannot hold, and goes on', async () => {
      const transport = closing(open());
      await expect(transport.send(outgoing('ü'.repeat(128)))).rejects.toThrow(UnsendableMessageError);
      await transport.send(outgoing(await newQueue(), { id: 'long'.repeat(100) }));
    });

    it('fails a message whose confirm is lost, and reconnects for the next', async () => {
      const [queue, proxy] = [await newQueue(), closing(await startProxy(serverUrls.rabbitmq))];
      const transport = closing(open({}, proxy.url));
      proxy.cutOn('doomed', { deliver: true });
      await expect(transport.send(outgoing(queue, { body: Buffer.from('doomed') }))).rejects.toThrow(SendFailedError);
      proxy.down();
      await expect(transport.send(outgoing(queue))).rejects.toThrow();
      proxy.up();
      await transport.send(outgoing(queue));
    });

    it('says so when the exchange is missing and may not be declared, and recovers once it is there', async () => {
      const exchange = rabbit.name();
      const transport = closing(open({ exchange, declare: false }));
      await expect(transport.send(outgoing('a'))).rejects.toThrow(/did not confirm.*NOT_FOUND/);
      await rabbit.channel.assertExchange(exchange, 'fanout');
      await rabbit.channel.bindQueue(await newQueue(), exchange, '');
      await transport.send(outgoing('a'));
    });

    it('prefetches no more than maxInFlight', async () => {
      const [queue, transport, stored] = [rabbit.name(), closing(open()), latch()];
      closing(await transport.subscribe(collector(queue, { maxInFlight: 4, receive: () => stored.opened })));
      await Promise.all(Array.from({ length: 10 }, () => transport.send(outgoing(queue))));
      await until(async () => (await rabbit.depth(queue)) <= 6);
      expect(await rabbit.depth(queue)).toBe(6);
      stored.open();
      await until(async () => (await rabbit.depth(queue)) === 0);
    });

    it('reports a lost connection and a deleted queue', async () => {
      const proxy = closing(await startProxy(serverUrls.rabbitmq));
      const [cut, orphaned] = [collector(rabbit.name()), collector(rabbit.name())];
      closing(await open({}, proxy.url).subscribe(cut));
      closing(await open().subscribe(orphaned));
      proxy.cut();
      await rabbit.channel.deleteQueue(orphaned.topic);
      await until(() => cut.failures.length > 0 && orphaned.failures.length > 0);
      expect(orphaned.failures[0].message).toContain('cancelled the consumer');
    });

    it('refuses a queue that was declared otherwise, unless told to leave it be', async () => {
      const subscriber = collector(await newQueue());
      await expect(open().subscribe(subscriber)).rejects.toThrow(BrokerSetupError);
      closing(await open({ declare: false }).subscribe(subscriber));
      rabbit.channel.sendToQueue(subscriber.topic, Buffer.from('plain'));
      await until(() => subscriber.received.length > 0);
      expect(subscriber.received[0]).toMatchObject({ id: undefined, redelivered: false });
    });

    it('gives up on a connection that never opens, and closes it if it does after all', async () => {
      jest.useFakeTimers();
      const opening = latch();
      const sending = new RabbitMqTransport(() => opening.opened as any).send(outgoing('a')).catch((error) => error);
      await jest.advanceTimersByTimeAsync(20_000).finally(() => jest.useRealTimers());
      expect((await sending).message).toContain('did not answer');
      const late = { on() {}, close: jest.fn() };
      opening.open(late);
      await until(() => expect(late.close).toHaveBeenCalled());
    });

    it('refuses a connection in place of a function', () => {
      expect(() => new RabbitMqTransport({} as any)).toThrow('amqp.connect(url)');
    });
  });
});
