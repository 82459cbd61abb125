import { ignore, pause } from '@oncommit/resilience/internal';
import { BrokerSetupError } from '../errors.js';
import type { KafkaClient, KafkaProducer, KafkaRecord } from './kafka-client.js';
import { ALL_REPLICAS } from './records.js';

type Partitioner = (input: { topic: string; partitionMetadata: { partitionId: number }[] }) => number;

interface ProducerConfig {
  retry?: object;
  createPartitioner?: () => Partitioner;
}

/** The pause ahead of each resend, in milliseconds. They cover a leader's move; a longer fault is the outbox's to retry. */
const RESEND_DELAYS = [50, 250, 1000];

/** A KafkaJS producer whose sends resolve only when every record is stored. It connects when first needed. */
export class KafkaJsProducer {
  private connecting: Promise<KafkaProducer> | undefined;

  constructor(
    private readonly kafka: KafkaClient,
    private readonly config: ProducerConfig = {},
  ) {}

  async send(topic: string, messages: KafkaRecord[]): Promise<void> {
    const producer = await this.connected();
    for (let resends = 0; ; resends++) {
      try {
        await producer.send({ topic, acks: ALL_REPLICAS, messages });
        return;
      } catch (error) {
        // KafkaJS gives this name to what it would have retried. It has refreshed its metadata by now.
        const isRetryable = (error as Error | undefined)?.name === 'KafkaJSNumberOfRetriesExceeded';
        const delay = RESEND_DELAYS[resends];
        if (!isRetryable || delay === undefined) throw error;
        await pause(delay);
      }
    }
  }

  async close(): Promise<void> {
    const { connecting } = this;
    this.connecting = undefined;
    const producer = await connecting?.catch(ignore);
    await producer?.disconnect();
  }

  private connected(): Promise<KafkaProducer> {
    return (this.connecting ??= this.connect().catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    }));
  }

  private async connect(): Promise<KafkaProducer> {
    const { retry, createPartitioner } = this.config;
    const producer = this.kafka.producer({
      ...this.config,
      // KafkaJS's own retry skips each broker that has answered. When a partition moves to one of those, the send
      // resolves without that partition's records. So the whole batch is sent again from here.
      retry: { ...retry, retries: 0 },
      // Its idempotent mode needs that retry, and gives the sequence numbers of a failed batch to the next one.
      idempotent: false,
      ...(createPartitioner && { createPartitioner: () => checked(createPartitioner()) }),
    });
    try {
      await producer.connect();
    } catch (error) {
      await producer.disconnect().catch(ignore);
      throw error;
    }
    return producer;
  }
}

/** KafkaJS leaves out a record for a partition that does not exist, and resolves. */
function checked(partitioner: Partitioner): Partitioner {
  return (input) => {
    const partition = partitioner(input);
    if (input.partitionMetadata.some(({ partitionId }) => partitionId === Number(partition))) return partition;
    throw new BrokerSetupError(
      `The producer's partitioner chose ${partition}, which is no partition of ${JSON.stringify(input.topic)}. ` +
        'Make it choose from partitionMetadata.',
    );
  };
}
