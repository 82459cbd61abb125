import { ignore } from '@oncommit/resilience/internal';
import type { ReceivedMessage, Subscriber, Subscription } from '../transport/transport.js';
import { withRootCause, type ConsumedMessage, type Consumer, type MessageStream } from './platformatic-client.js';
import { toReceived } from './records.js';

/** Reads one topic as a member of a consumer group, and commits each batch's offsets once the batch is stored. */
export class PlatformaticSubscription implements Subscription {
  private batchInHand: Promise<void> | undefined;
  private closed = false;

  private constructor(
    private readonly consumer: Consumer,
    private readonly subscriber: Subscriber,
  ) {}

  static async open(consumer: Consumer, subscriber: Subscriber): Promise<Subscription> {
    const subscription = new PlatformaticSubscription(consumer, subscriber);
    const fail = (error: unknown): void => subscription.fail(error);
    consumer.on('error', fail);
    consumer.on('consumer:heartbeat:stalled', () => fail(new Error('Kafka has stopped answering heartbeats.')));
    try {
      const position = { mode: 'committed', fallbackMode: 'earliest', autocommit: false };
      const stream = await consumer.consume({ topics: [subscriber.topic], ...position });
      stream.on('error', fail);
      subscription.read(stream).catch(fail);
    } catch (error) {
      await subscription.close();
      throw withRootCause(error);
    }
    return subscription;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.batchInHand?.catch(ignore);
    // A consumer that could not leave its group keeps its connections open.
    await this.consumer.close(true).catch(() => this.consumer.connections.close());
  }

  private fail(error: unknown): void {
    if (!this.closed) this.subscriber.fail(withRootCause(error));
  }

  private async read(stream: MessageStream): Promise<void> {
    for await (const first of stream) {
      // A stream that is closing discards messages, so an offset committed after that could skip them.
      if (this.closed) return;
      const batch = [first];
      while (batch.length < this.subscriber.maxInFlight) {
        const next = stream.read();
        if (!next) break;
        batch.push(next);
      }
      this.batchInHand = this.receive(batch);
      await this.batchInHand;
    }
    throw new Error('The Kafka consumer closed.');
  }

  private async receive(batch: ConsumedMessage[]): Promise<void> {
    await this.subscriber.receive(batch.map(read));
    const lastOfPartition = new Map(batch.map((message) => [message.partition, message]));
    // The stream still holds what it fetched before a rebalance. A commit for that would rewind the new owner.
    const assigned = this.consumer.assignments?.flatMap(({ partitions }) => partitions) ?? [];
    const offsets = [...lastOfPartition.values()]
      .filter(({ partition }) => assigned.includes(partition))
      .map(({ topic, partition, offset, leaderEpoch }) => ({ topic, partition, offset: offset + 1n, leaderEpoch }));
    try {
      if (offsets.length > 0) await this.consumer.commit({ offsets });
    } catch (error) {
      // After a rebalance the batch is fetched again, and deduplicated. Leaving the group would only start another.
      if (!isRebalance(error)) throw error;
    }
  }
}

function read({ topic, partition, headerEntries, ...record }: ConsumedMessage): ReceivedMessage {
  // Reversed, so that the first of a repeated header counts, as with the other clients.
  const headers = Object.fromEntries(headerEntries.map(([name, value]) => [String(name), value]).reverse());
  return toReceived(topic, partition, { ...record, headers });
}

function isRebalance(error: unknown): boolean {
  return Boolean((error as { findBy?(property: string, value: unknown): unknown }).findBy?.('needsRejoin', true));
}
