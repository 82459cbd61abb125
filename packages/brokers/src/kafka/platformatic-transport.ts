import { checkKnown } from '@oncommit/resilience/internal';
import { BrokerSetupError } from '../errors.js';
import { SendBatcher } from '../transport/send-batcher.js';
import type { BrokerTransport, OutgoingMessage, Subscriber, Subscription } from '../transport/transport.js';
import {
  withRootCause,
  type Consumer,
  type PlatformaticKafka,
  type ProducedMessage,
  type Producer,
} from './platformatic-client.js';
import { PlatformaticSubscription } from './platformatic-subscription.js';
import { ALL_REPLICAS, BATCH_LIMITS } from './records.js';

export interface PlatformaticKafkaTransportOptions {
  /** Passed to the producer and to each consumer, with `tls`, `sasl` and the like. */
  client: { clientId: string; bootstrapBrokers: readonly (string | object)[]; [option: string]: unknown };
  /** Passed to `new Producer()`. */
  producer?: object;
  /** Passed to `new Consumer()`. The route gives the `groupId`. */
  consumer?: object;
}

/** The options that would change the bytes between the transport and the broker. */
const CODECS = ['serializers', 'deserializers', 'registry', 'beforeSerialization', 'beforeDeserialization'];

/** Kafka through `@platformatic/kafka`. An event's key picks its partition, and a group is a consumer group. */
export class PlatformaticKafkaTransport implements BrokerTransport {
  readonly name = 'kafka';
  private producer: Producer | undefined;
  private readonly batcher = new SendBatcher<ProducedMessage>(BATCH_LIMITS, async (_topic, messages) => {
    try {
      await (this.producer ??= this.createProducer()).send({ acks: ALL_REPLICAS, messages });
    } catch (error) {
      throw withRootCause(error);
    }
    return [];
  });

  /** Takes the client's module: `import * as kafka from '@platformatic/kafka'`. */
  constructor(
    private readonly kafka: PlatformaticKafka,
    private readonly options: PlatformaticKafkaTransportOptions,
  ) {
    if (
      [kafka?.Producer, kafka?.Consumer, kafka?.compatibilityPartitioner].some((part) => typeof part !== 'function')
    ) {
      throw new BrokerSetupError("PlatformaticKafkaTransport needs import * as kafka from '@platformatic/kafka'.");
    }
    checkKnown('PlatformaticKafkaTransport', options, 'client producer consumer');
    const { client, producer, consumer } = options ?? {};
    if (!client?.clientId || !Array.isArray(client.bootstrapBrokers) || client.bootstrapBrokers.length === 0) {
      throw new BrokerSetupError('PlatformaticKafkaTransport needs { client: { clientId, bootstrapBrokers } }.');
    }
    const codec = CODECS.find((option) => option in { ...client, ...producer, ...consumer });
    if (codec) {
      throw new BrokerSetupError(
        `PlatformaticKafkaTransport moves bytes, and takes no ${codec}. Give the route a map or a parse instead.`,
      );
    }
  }

  send({ topic, key, body, headers }: OutgoingMessage): Promise<void> {
    const message = { topic, key: key === undefined ? undefined : Buffer.from(key), value: body, headers };
    return this.batcher.send(topic, message, body.length);
  }

  async subscribe(subscriber: Subscriber): Promise<Subscription> {
    const options = { ...this.options.client, ...this.options.consumer, groupId: subscriber.group };
    return PlatformaticSubscription.open(new this.kafka.Consumer(options as never) as Consumer, subscriber);
  }

  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.close();
  }

  private createProducer(): Producer {
    let unkeyed = 0;
    // The client's default sends a key to another partition than KafkaJS and Java do, which would break its order on a
    // change of client. Its compatible partitioner sends everything without a key to partition 0.
    const partitioner = (message: never, key: Buffer | undefined): number =>
      key ? this.kafka.compatibilityPartitioner(message, key) : unkeyed++;
    const toBytes = (text: string): Buffer => Buffer.from(text);
    const serializers = { headerKey: toBytes, headerValue: toBytes };
    const options = { partitioner, ...this.options.client, ...this.options.producer, serializers };
    return new this.kafka.Producer(options as never) as Producer;
  }
}
