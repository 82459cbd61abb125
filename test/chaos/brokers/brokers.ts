// What the chaos run needs of each broker: a transport for the services, and a place with a tap on it for itself.
import { GROUP, kafkaJs, kafkaTransports, startKafkaMock } from '../../brokers/kafka';
import { connectNats, openNats, openRabbitMq, uniqueName } from '../../brokers/servers';

/** Kafka's clients learn the brokers' addresses from the cluster, so no proxy can stand between them. */
const kafka = (client) => ({
  transport: (_, { addresses }) => kafkaTransports[client](addresses),

  async open(tap) {
    const mock = await startKafkaMock();
    const place = { topic: await mock.topic(), group: 'receiver', addresses: mock.brokers };
    const injector = kafkaTransports.kafkajs(mock.brokers);
    const watcher = kafkaJs(mock.brokers).consumer({ ...GROUP, groupId: uniqueName(), maxWaitTimeInMs: 20 });
    await watcher.connect();
    await watcher.subscribe({ topics: [place.topic], fromBeginning: true });
    // Only the sender's messages have a content type.
    await watcher.run({ eachMessage: async ({ message }) => message.headers['content-type'] && tap(message.value) });

    const leaders = [1, 2, 3];
    let moves = 0;
    return {
      place,
      /** A duplicate goes to the partition of its original, as a sender's repeat would. */
      inject: (body, key = /"partitionkey":"(.*?)"/.exec(body)?.[1]) =>
        injector.send({ topic: place.topic, key, body, headers: {} }),
      /** Moves one partition to a broker that leads another, which is where a client's retry can go wrong. */
      async moveLeader() {
        const partition = moves++ % 3;
        const spread = new Set(leaders).size > 1;
        const other = leaders.find((broker) => broker !== leaders[partition]);
        leaders[partition] = spread ? other! : (leaders[partition] % 3) + 1;
        await mock.moveLeader(place.topic, partition, leaders[partition]);
      },
      close: () => Promise.all([injector.close(), watcher.disconnect()]).finally(mock.close),
    };
  },
});

export const brokers = {
  rabbitmq: {
    /** The class and method of Basic.Ack, on the wire. */
    acknowledgement: Buffer.of(0, 60, 0, 80),

    transport(url, { exchange }) {
      const { RabbitMqTransport } = require('@oncommit/brokers/rabbitmq');
      return new RabbitMqTransport(() => require('amqplib').connect(url), { exchange });
    },

    async open(tap) {
      const rabbit = await openRabbitMq();
      const place = { exchange: rabbit.name(), group: rabbit.name(), topic: 'entries' };
      await rabbit.channel.assertExchange(place.exchange, 'topic', { durable: true });
      const { queue } = await rabbit.channel.assertQueue('', { exclusive: true });
      await rabbit.channel.bindQueue(queue, place.exchange, place.topic);
      await rabbit.channel.consume(queue, ({ content }) => tap(content), { noAck: true });
      const inject = (body) => new Promise((resolve) => rabbit.channel.sendToQueue(place.group, body, {}, resolve));
      return { place, inject, close: rabbit.close };
    },
  },

  nats: {
    acknowledgement: '+ACK',

    async transport(url) {
      const { NatsTransport } = require('@oncommit/brokers/nats');
      const client = require('@nats-io/jetstream').jetstream(await connectNats(url), { timeout: 2000 });
      return new NatsTransport(client, { ackWait: '2s' });
    },

    async open(tap) {
      const nats = await openNats();
      const place = { topic: `${await nats.stream()}.entries`, group: 'receiver' };
      // Only the sender's messages have a header: their id. A duplicate has none, so the stream keeps it.
      nats.connection.subscribe(place.topic, {
        callback: (_, { headers, data }) => headers?.has('Nats-Msg-Id') && tap(Buffer.from(data)),
      });
      return { place, inject: (body) => nats.client.publish(place.topic, body), close: nats.close };
    },
  },

  kafkajs: kafka('kafkajs'),
  platformatic: kafka('platformatic'),
};
