import { causesOf } from '@oncommit/core/internal';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkKnown } from '@oncommit/resilience/internal';
import { BrokerSetupError, messageOf, UnroutableMessageError, UnsendableMessageError } from '../errors.js';
import { ReceiveQueue } from '../transport/receive-queue.js';
import { toIdentifier } from '../transport/text.js';
import type { OutgoingMessage, Subscriber, Subscription, BrokerTransport } from '../transport/transport.js';
import {
  apiCodeOf,
  CONSUMER_NOT_FOUND,
  OVER_STREAM_LIMIT,
  type DeliveredMessage,
  type JetStreamClient,
  type JetStreamManager,
} from './jetstream-client.js';
import { MessageHeaders } from './message-headers.js';
import { StreamOrder } from './stream-order.js';

export interface NatsTransportOptions {
  /** How long the server waits before it redelivers the messages of an instance that has died. Default 15 s. */
  ackWait?: Duration;
}

/** Older clients write a subject into the protocol unchecked. `$` and `_INBOX` lead to the server's own API. */
const SUBJECT = /^(?!\$|_INBOX\.)[^\s.*>]+(\.[^\s.*>]+)*$/;
const CONSUMER_NAME = /^[^\s.*>/\\]+$/;

/** NATS JetStream. A topic is a subject of a stream that you create, and a group is a durable consumer. */
export class NatsTransport implements BrokerTransport {
  readonly name = 'nats';
  private readonly ackWait: number;
  private turn: Promise<void> | undefined;

  /** Takes `jetstream(connection)`, or `connection.jetstream()` with `nats` 2. The connection stays yours to close. */
  constructor(
    private readonly client: JetStreamClient,
    options: NatsTransportOptions = {},
  ) {
    if (!client?.consumers) {
      throw new BrokerSetupError('NatsTransport needs a JetStream client: jetstream(connection).');
    }
    checkKnown('NatsTransport', options, 'ackWait');
    this.ackWait = Math.round(toMilliseconds(options.ackWait ?? '15s', 'ackWait'));
    if (this.ackWait < 100) throw new BrokerSetupError('The ackWait of NatsTransport must be at least 100 ms.');
  }

  // The first signature is the released declaration.
  send({ topic, id, body }: OutgoingMessage): Promise<void>;
  async send({ topic, id, body, headers }: OutgoingMessage): Promise<void> {
    if (!SUBJECT.test(topic)) {
      throw new UnsendableMessageError(`${JSON.stringify(topic)} is no NATS subject to publish to. Change the topic.`);
    }
    // The client writes to its socket once for each run of microtasks. Starting a turn's sends together saves writes.
    await (this.turn ??= nextTurn().then(() => (this.turn = undefined)));
    // A stream deduplicates across all its subjects, and one event may go to several.
    const options = { msgID: toIdentifier(`${id}@${topic}`, 255), headers: new MessageHeaders(headers) };
    try {
      await this.client.publish(topic, body, options);
    } catch (cause) {
      if (causesOf(cause).some(isNoResponders)) throw new UnroutableMessageError(noStream(topic), { cause });
      const limit = exceededLimitOf(cause);
      if (!limit) throw cause;
      throw new UnsendableMessageError(
        `A message of ${body.length} bytes for ${JSON.stringify(topic)} is, with its headers, over ${limit}. ` +
          'Raise that limit or give the route a map that sends less, and retry the delivery.',
        { cause },
      );
    }
  }

  async subscribe(subscriber: Subscriber): Promise<Subscription> {
    if (!CONSUMER_NAME.test(subscriber.group)) {
      throw new BrokerSetupError('The name of a NATS consumer has no space and none of . * > / \\. Change the group.');
    }
    const manager = await this.client.jetstreamManager();
    const stream = await this.declareConsumer(manager, subscriber);
    const order = new StreamOrder(manager, stream, subscriber);
    const received = new ReceiveQueue<DeliveredMessage>(async (batch) => {
      await order.receive(batch);
      for (const message of batch) message.ack();
    }, subscriber.fail);
    const tellServer = (answer: 'working' | 'nak'): void => {
      try {
        for (const message of received.held) message[answer]();
      } catch (error) {
        subscriber.fail(error);
      }
    };

    const consumer = await this.client.consumers.get(stream, subscriber.group);
    const messages = await consumer.consume({
      max_messages: subscriber.maxInFlight,
      abort_on_missing_resource: true,
      callback: (message) => received.push(message),
    });
    messages
      .closed()
      .then((error) => subscriber.fail(error ?? new Error('The NATS consumer closed.')), subscriber.fail);
    const keepAlive = setInterval(tellServer, this.ackWait / 3, 'working');
    return {
      async close() {
        await Promise.allSettled([messages.close(), received.stop()]);
        clearInterval(keepAlive);
        tellServer('nak');
      },
    };
  }

  /** Resolves to the name of the topic's stream. */
  private async declareConsumer(manager: JetStreamManager, { topic, group, maxInFlight }: Subscriber): Promise<string> {
    const [stream, another] = await manager.streams.names(topic).next();
    if (stream === undefined) throw new BrokerSetupError(noStream(topic));
    if (another) throw new BrokerSetupError(`Several streams hold ${JSON.stringify(topic)}. Give each its own route.`);
    const fixed = { filter_subject: topic, ack_policy: 'explicit', deliver_policy: 'all', max_deliver: -1 };
    const limits = { ack_wait: this.ackWait * 1e6, max_ack_pending: maxInFlight };
    const existing = await manager.consumers.info(stream, group).catch((error: unknown) => {
      if (apiCodeOf(error) !== CONSUMER_NOT_FOUND) throw error;
    });
    if (!existing) {
      await manager.consumers.add(stream, { durable_name: group, ...fixed, ...limits });
      return stream;
    }
    const differs = (wanted: object): boolean =>
      Object.entries(wanted).some(([name, value]) => Reflect.get(existing.config, name) !== value);
    if (differs(fixed)) {
      throw new BrokerSetupError(
        `The consumer ${JSON.stringify(group)} of the stream ${JSON.stringify(stream)} must have the settings ` +
          `${JSON.stringify(fixed)}. Delete it, or give the route another group.`,
      );
    }
    if (differs(limits)) await manager.consumers.update(stream, group, limits);
    return stream;
  }
}

function isNoResponders({ name, code }: { name?: unknown; code?: unknown }): boolean {
  return name === 'NoResponders' || code === '503';
}

/** Version 2 of the client has a code for the server's limit, and version 3 only a message. */
function exceededLimitOf(error: unknown): string | undefined {
  const code = apiCodeOf(error);
  if (code === OVER_STREAM_LIMIT) return "the stream's max_msg_size";
  const isOverPayload = code === 'MAX_PAYLOAD_EXCEEDED' || messageOf(error).includes('max_payload size exceeded');
  return isOverPayload ? "the NATS server's max_payload" : undefined;
}

function noStream(topic: string): string {
  return `No JetStream stream holds the subject ${JSON.stringify(topic)}. Create one that does.`;
}
