import { BrokerSetupError } from '@oncommit/brokers';
import { PlatformaticKafkaTransport } from '@oncommit/brokers/kafka';
import { KAFKA_NEEDS, kafkaJs, kafkaTransports, startKafkaMock } from '@test/brokers/kafka';
import { describeWith } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import zlib from 'node:zlib';
import { collector, itConforms, outgoing } from './transports';

describeWith(KAFKA_NEEDS, 'Kafka', () => {
  let mock;
  beforeAll(async () => (mock = await startKafkaMock()));
  afterAll(() => mock.close());

  /** Runs `test` with a new topic and transport, and closes the transport and what `subscribe` opened. */
  async function withTopic(client, options, test) {
    const [topic, transport] = [await mock.topic(), kafkaTransports[client](mock.brokers, options)];
    const opened = [transport];
    const subscribe = async (subscriber) => opened.push(await transport.subscribe(subscriber));
    try {
      return await test({ topic, transport, subscribe });
    } finally {
      await Promise.all(opened.map((each) => each.close()));
    }
  }

  const numbered = (from, count) => Array.from({ length: count }, (_, index) => `${from + index}`);
  const sendAll = (transport, topic, values, keyed = true) =>
    Promise.all(
      values.map((value) =>
        transport.send(outgoing(topic, { key: keyed ? value : undefined, body: Buffer.from(value) })),
      ),
    );
  // librdkafka sends a batch uncompressed if that is smaller.
  const compressible = numbered(0, 5).map((number) => number.repeat(500));

  describe.each(['kafkajs', 'platformatic'])('on %s', (client) => {
    itConforms(async () => ({ transport: kafkaTransports[client](mock.brokers), topic: await mock.topic() }));

    it.concurrent('carries keys and headers, keeps a key on one partition, and commits only after the store', () =>
      withTopic(client, {}, async ({ topic, transport, subscribe }) => {
        const [stored, received] = [latch(), [] as any[]];
        const subscriber = collector(topic, { receive: (batch) => (received.push(...batch), stored.opened) });
        const admin = kafkaJs(mock.brokers).admin();
        const committed = async () => {
          const [{ partitions }] = await admin.fetchOffsets({ groupId: subscriber.group, topics: [topic] });
          return partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
        };
        const keys = Array.from({ length: 24 }, (_, index) => `key-${index % 8}`);
        await Promise.all(keys.map((key) => transport.send(outgoing(topic, { key, headers: { about: key } }))));
        await subscribe(subscriber);
        try {
          await until(() => received.length > 0);
          expect(await committed()).toBe(0);
          stored.open();
          await until(async () => (await committed()) === 24);
        } finally {
          stored.open();
          await admin.disconnect();
        }
        expect(received.map(({ key }) => key).sort()).toEqual(keys.sort());
        expect(received.every(({ key, headers }) => headers.about === key)).toBe(true);
        const partitionOf = ({ id }) => id.split(':')[1];
        expect(new Set(received.map((message) => `${message.key} ${partitionOf(message)}`)).size).toBe(8);
        expect(new Set(received.map(partitionOf)).size).toBeGreaterThan(1);
      }),
    );

    it.concurrent.each<any>([
      ['with keys', {}, true],
      ['without keys', {}, false],
      ...(client === 'kafkajs' ? [['though told to retry', { idempotent: true, retry: { retries: 5 } }, true]] : []),
    ])('stores every record of a send when a leader moves to a broker that leads another: %s', (_, producer, keyed) =>
      withTopic(client, { producer }, async ({ topic, transport }) => {
        await sendAll(transport, topic, numbered(0, 30), keyed);
        await mock.moveLeader(topic, 0, 2);
        await sendAll(transport, topic, numbered(30, 30), keyed);
        const records = await mock.records(topic);
        expect(new Set(records.map(({ payload }) => payload))).toEqual(new Set(numbered(0, 60)));
        expect(new Set(records.map(({ partition }) => partition)).size).toBe(3);
      }),
    );

    it.concurrent('fails a send while a partition has no leader, and stores it once there is one', () =>
      withTopic(client, {}, async ({ topic, transport }) => {
        await sendAll(transport, topic, numbered(0, 30));
        await mock.moveLeader(topic, 0, -1);
        await expect(sendAll(transport, topic, numbered(30, 30))).rejects.toThrow();
        await mock.moveLeader(topic, 0, 3);
        await until(() => sendAll(transport, topic, numbered(30, 30)));
        expect(new Set((await mock.records(topic)).map(({ payload }) => payload))).toEqual(new Set(numbered(0, 60)));
      }),
    );

    it.concurrent('fails a send and reports the subscription when the cluster is gone', async () => {
      const cluster = await startKafkaMock();
      const transport = kafkaTransports[client](cluster.brokers);
      const subscriber = collector(await cluster.topic());
      const subscription = await transport.subscribe(subscriber).finally(cluster.close);
      await expect(transport.send(outgoing(subscriber.topic))).rejects.toThrow('ECONNREFUSED');
      await until(() => subscriber.failures.length > 0);
      await Promise.all([subscription.close(), transport.close()]);
    });
  });

  describe('compressed batches', () => {
    const hasZstd = 'zstdDecompressSync' in zlib;
    it.concurrent.each([
      ['kafkajs', 'gzip'],
      ...['gzip', 'snappy', 'lz4', ...(hasZstd ? ['zstd'] : [])].map((codec) => ['platformatic', codec]),
    ])('are read by %s in %s', (client, codec) =>
      withTopic(client, {}, async ({ topic, subscribe }) => {
        await mock.produce(topic, compressible, codec);
        const subscriber = collector(topic);
        await subscribe(subscriber);
        await until(() => expect(subscriber.received.map(({ body }) => `${body}`)).toEqual(compressible));
      }),
    );

    it.concurrent.each(['Snappy', 'LZ4', 'ZSTD'])('are reported with the remedy by kafkajs in %s', (codec) =>
      withTopic('kafkajs', {}, async ({ topic, subscribe }) => {
        await mock.produce(topic, compressible, codec.toLowerCase());
        const subscriber = collector(topic);
        await subscribe(subscriber);
        await until(() => subscriber.failures.length > 0);
        expect(subscriber.failures[0].message).toContain(`CompressionCodecs[CompressionTypes.${codec}]`);
        expect(subscriber.received).toEqual([]);
      }),
    );
  });

  it('sends a key to the same partition on both clients', async () => {
    const partitionsOn = (client) =>
      withTopic(client, {}, async ({ topic, transport }) => {
        await sendAll(transport, topic, [...numbered(0, 50), 'ü ✓', 'k'.repeat(255)]);
        return Object.fromEntries((await mock.records(topic)).map(({ key, partition }) => [key, partition]));
      });
    const partitions = await partitionsOn('kafkajs');
    expect(Object.keys(partitions)).toHaveLength(52);
    expect(await partitionsOn('platformatic')).toEqual(partitions);
  });

  it('fails a record for which a KafkaJS partitioner chooses a partition that does not exist', () =>
    withTopic('kafkajs', { producer: { createPartitioner: () => () => 3 } }, async ({ topic, transport }) => {
      await expect(transport.send(outgoing(topic))).rejects.toThrow('chose 3, which is no partition');
    }));
});

describe('PlatformaticKafkaTransport', () => {
  const kafka = { Producer: class {}, Consumer: class {}, compatibilityPartitioner: () => 0 };
  const client = { clientId: 'test', bootstrapBrokers: ['127.0.0.1:9092'] };

  it.each<any>([
    ['import * as kafka', new kafka.Producer(), { client }],
    ['bootstrapBrokers', kafka, undefined],
    ['bootstrapBrokers', kafka, { client: { ...client, bootstrapBrokers: '127.0.0.1:9092' } }],
    ['takes no deserializers', kafka, { client, consumer: { deserializers: {} } }],
  ])('refuses a wrong set-up, and says: %s', (remedy, module, options) => {
    expect(() => new PlatformaticKafkaTransport(module, options)).toThrow(BrokerSetupError);
    expect(() => new PlatformaticKafkaTransport(module, options)).toThrow(remedy);
  });
});
