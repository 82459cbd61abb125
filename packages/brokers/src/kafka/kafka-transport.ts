import { causesOf } from '@oncommit/core/internal';
import { checkKnown, ignore } from '@oncommit/resilience/internal';
import { BrokerSetupError } from '../errors.js';
import { SendBatcher } from '../transport/send-batcher.js';
import type { OutgoingMessage, Subscriber, Subscription, BrokerTransport } from '../transport/transport.js';
import type { KafkaBatch, KafkaClient, KafkaConsumer, KafkaMessage, KafkaRecord } from './kafka-client.js';
import { KafkaJsProducer } from './kafkajs-producer.js';
import { BATCH_LIMITS, toReceived } from './records.js';

export interface KafkaTransportOptions {
  /** Passed to `kafka.producer()`, but for `idempotent` and `retry.retries`: with those KafkaJS can lose records. */
  producer?: object;
  /** Passed to `kafka.consumer()`. The route gives the `groupId`. */
  consumer?: object;
}

/** How often a heartbeat is offered while a batch is stored. The client skips those ahead of its own interval. */
const HEARTBEAT_INTERVAL = 250;

/** Kafka through KafkaJS. An event's key picks its partition, and a group is a consumer group. */
export class KafkaTransport implements BrokerTransport {
  readonly name = 'kafka';
  private readonly producer: KafkaJsProducer;
  private readonly batcher = new SendBatcher<KafkaRecord>(BATCH_LIMITS, async (topic, messages) => {
    await this.producer.send(topic, messages);
    return [];
  });

  constructor(
    private readonly kafka: KafkaClient,
    private readonly options: KafkaTransportOptions = {},
  ) {
    if (typeof kafka?.producer !== 'function') {
      throw new BrokerSetupError('KafkaTransport needs new Kafka({ brokers }).');
    }
    checkKnown('KafkaTransport', options, 'producer consumer');
    this.producer = new KafkaJsProducer(kafka, options.producer);
  }

  send({ topic, key, body, headers }: OutgoingMessage): Promise<void> {
    return this.batcher.send(topic, { key, value: body, headers }, body.length);
  }

  async subscribe(subscriber: Subscriber): Promise<Subscription> {
    const given: { retry?: object } = this.options.consumer ?? {};
    // A restart of the client's own could outlive `close`. A crash opens a new subscription instead.
    const config = {
      ...given,
      groupId: subscriber.group,
      retry: { ...given.retry, restartOnFailure: async () => false },
    };
    const consumer = this.kafka.consumer(config);
    consumer.on('consumer.crash', ({ payload }) => subscriber.fail(withCodecRemedy(payload.error)));
    try {
      await consumer.connect();
      await consumer.subscribe({ topics: [subscriber.topic], fromBeginning: true });
      const eachBatch = (batch: KafkaBatch): Promise<void> => receive(batch, consumer, subscriber);
      await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
    } catch (error) {
      await consumer.disconnect().catch(ignore);
      throw error;
    }
    return { close: () => consumer.disconnect() };
  }

  close(): Promise<void> {
    return this.producer.close();
  }
}

/** KafkaJS fetches again from the last offset that is resolved here. */
async function receive(fetched: KafkaBatch, consumer: KafkaConsumer, subscriber: Subscriber): Promise<void> {
  const { topic, partition, messages } = fetched.batch;
  const keepAlive = setInterval(() => fetched.heartbeat().catch(ignore), HEARTBEAT_INTERVAL);
  try {
    for (let start = 0; start < messages.length; start += subscriber.maxInFlight) {
      if (!fetched.isRunning() || fetched.isStale()) return;
      const batch = messages.slice(start, start + subscriber.maxInFlight);
      try {
        await subscriber.receive(batch.map((message) => toReceived(topic, partition, message)));
      } catch (error) {
        return subscriber.fail(error);
      }
      const { offset } = batch.at(-1) as KafkaMessage;
      fetched.resolveOffset(offset);
      await consumer.commitOffsets([{ topic, partition, offset: String(BigInt(offset) + 1n) }]);
    }
  } finally {
    clearInterval(keepAlive);
  }
}

/** KafkaJS reads only gzip by itself. A batch in another format stops its consumer, at every attempt. */
function withCodecRemedy(error: Error): Error {
  const missing = causesOf(error).map(({ message }: { message?: unknown }) =>
    /(\w+) compression not implemented/.exec(String(message)),
  );
  const codec = missing.find(Boolean)?.[1];
  if (!codec) return error;
  return new Error(
    `The topic has a batch compressed with ${codec}, which KafkaJS cannot read, so the route cannot go on. Register a ` +
      `codec as CompressionCodecs[CompressionTypes.${codec}] of 'kafkajs', or use PlatformaticKafkaTransport.`,
    { cause: error },
  );
}
