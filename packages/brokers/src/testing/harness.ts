import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { ReceivedMessage, Subscription, BrokerTransport } from '../transport/transport.js';

/** A transport and an empty topic, made anew for each case. */
export interface TransportSubject {
  transport: BrokerTransport;
  topic: string;
  /** Default: a random name. */
  group?: string;
  /** Removes the topic and the group. The transport is closed first. */
  close?(): unknown;
}

/** Stands in for the outbox: it takes batches, and keeps the first copy of each message. */
export interface Receiver extends Subscription {
  readonly batches: (readonly ReceivedMessage[])[];
}

const TIMEOUT = 25_000;

/** The tools of one conformance case. */
export class Harness {
  /** The first copy of each message that any receiver accepted, by its body, in order. */
  readonly stored = new Map<string, ReceivedMessage>();
  private readonly group: string;
  private readonly subscriptions = new Set<Subscription>();

  constructor(private readonly subject: TransportSubject) {
    this.group = subject.group ?? `conformance_${randomUUID()}`;
  }

  /** Resolves to the body. */
  async send(value: unknown, key = 'key', headers = {}): Promise<string> {
    const { transport, topic } = this.subject;
    const body = JSON.stringify(value);
    await transport.send({ topic, id: `conformance # ${randomUUID()}`, key, body: Buffer.from(body), headers });
    return body;
  }

  /** Sends `perKey` messages for each key: the keys side by side, each one's messages in turn. */
  async sendSeries(keys: readonly string[], perKey: number): Promise<void> {
    const series = async (key: string): Promise<void> => {
      for (let position = 0; position < perKey; position++) await this.send({ key, position }, key);
    };
    await Promise.all(keys.map(series));
  }

  /** `accept` runs before a batch counts as stored. If it throws, the batch is refused. */
  async subscribe(
    accept: (batch: readonly ReceivedMessage[]) => unknown = () => {},
    maxInFlight = 10,
  ): Promise<Receiver> {
    const { transport, topic } = this.subject;
    const batches: (readonly ReceivedMessage[])[] = [];
    const receive = async (batch: readonly ReceivedMessage[]): Promise<void> => {
      batches.push(batch);
      await accept(batch);
      for (const message of batch) {
        if (!this.stored.has(String(message.body))) this.stored.set(String(message.body), message);
      }
    };
    const tryReceive = async (batch: readonly ReceivedMessage[]): Promise<ReceivedMessage[]> => {
      try {
        await receive(batch);
        return [];
      } catch {
        return [...batch];
      }
    };
    if (!transport.subscribe) throw new Error('The transport has no subscribe.');
    const subscriber = { topic, group: this.group, maxInFlight, receive, tryReceive, fail: () => {} };
    const subscription = await transport.subscribe(subscriber);
    this.subscriptions.add(subscription);
    const close = (): Promise<void> => {
      this.subscriptions.delete(subscription);
      return subscription.close();
    };
    return { batches, close };
  }

  async until(what: string, holds: () => boolean): Promise<void> {
    for (const deadline = Date.now() + TIMEOUT; !holds(); await pause(5)) {
      if (Date.now() > deadline) throw new Error(`Timed out waiting until ${what}.`);
    }
  }

  untilStored(count: number): Promise<void> {
    return this.until(`${count} messages had arrived`, () => this.stored.size >= count);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.subscriptions].map((subscription) => subscription.close()));
    await this.subject.transport.close?.();
    await this.subject.close?.();
  }
}
