import { checkKnown } from '@oncommit/resilience/internal';
import { BrokerSetupError, messageOf } from '../errors.js';
import { ReceiveQueue } from '../transport/receive-queue.js';
import { textHeaders } from '../transport/text.js';
import type {
  OutgoingMessage,
  ReceivedMessage,
  Subscriber,
  Subscription,
  BrokerTransport,
} from '../transport/transport.js';
import type { AmqpConnection, AmqpMessage } from './amqp-client.js';
import { declareQueue, PRECONDITION_FAILED } from './declare-queue.js';
import { KEY_HEADER, Publisher } from './publisher.js';
import { Session } from './session.js';

export interface RabbitMqTransportOptions {
  /** A topic exchange: a topic is then a routing key, and a group is a queue. Without one, a topic is a queue. */
  exchange?: string;
  /** False leaves the exchange, the queues and the bindings to you. Default true. */
  declare?: boolean;
  /** Added to the arguments of each queue that is declared, such as `{ 'x-queue-type': 'quorum' }`. */
  queueArguments?: Record<string, unknown>;
}

/** RabbitMQ through `amqplib`: persistent messages, publisher confirms, and one active consumer for each queue. */
export class RabbitMqTransport implements BrokerTransport {
  readonly name = 'rabbitmq';
  private readonly publisher: Publisher;

  /** `connect` is called for each connection, and again after a loss: `() => amqp.connect(url)`. */
  constructor(
    private readonly connect: () => PromiseLike<AmqpConnection>,
    private readonly options: RabbitMqTransportOptions = {},
  ) {
    if (typeof connect !== 'function') {
      throw new BrokerSetupError('RabbitMqTransport needs a function to reconnect with: () => amqp.connect(url).');
    }
    checkKnown('RabbitMqTransport', options, 'exchange declare queueArguments');
    this.publisher = new Publisher(connect, options.exchange ?? '', (session) => this.declare(session));
  }

  send(message: OutgoingMessage): Promise<void> {
    return this.publisher.send(message);
  }

  /** Each subscription has its own connection, since the server blocks a connection that publishes too fast. */
  async subscribe(subscriber: Subscriber): Promise<Subscription> {
    const queue = this.options.exchange ? subscriber.group : subscriber.topic;
    const session = await Session.open(this.connect, subscriber.fail);
    const received = new ReceiveQueue<AmqpMessage>(async (batch) => {
      await subscriber.receive(batch.map((message) => toReceived(message, session)));
      session.channel.ack(batch.at(-1) as AmqpMessage, true);
    }, subscriber.fail);

    await session.prepare(async () => {
      await this.declare(session, { queue, pattern: subscriber.topic });
      await session.channel.prefetch(subscriber.maxInFlight);
      await session.channel.consume(queue, (message) => {
        if (message) received.push(message);
        else subscriber.fail(new Error(`RabbitMQ cancelled the consumer of ${JSON.stringify(queue)}.`));
      });
    });
    return {
      // The consumer is not cancelled first: the next one would start before our unacknowledged messages are back.
      async close() {
        await received.stop();
        await session.close();
      },
    };
  }

  close(): Promise<void> {
    return this.publisher.close();
  }

  private async declare(session: Session, binding?: { queue: string; pattern: string }): Promise<void> {
    const { exchange, declare = true, queueArguments } = this.options;
    if (!declare) return;
    try {
      if (exchange) await session.channel.assertExchange(exchange, 'topic', { durable: true });
      if (!binding) return;
      await declareQueue(session, binding.queue, queueArguments);
      if (exchange) await session.channel.bindQueue(binding.queue, exchange, binding.pattern);
    } catch (cause) {
      if ((cause as { code?: unknown }).code !== PRECONDITION_FAILED) throw cause;
      throw new BrokerSetupError(
        'RabbitMQ has this queue or exchange with other settings. Match them in queueArguments, or pass ' +
          `declare: false to use it as it is. ${messageOf(cause)}`,
        { cause },
      );
    }
  }
}

function toReceived({ content, fields, properties }: AmqpMessage, session: Session): ReceivedMessage {
  const headers = textHeaders({ ...properties.headers, 'content-type': properties.contentType });
  return {
    id: properties.messageId,
    key: headers[KEY_HEADER],
    body: content,
    headers,
    // Once the session is lost, another consumer may have the message too.
    get redelivered() {
      return fields.redelivered || session.lost !== undefined;
    },
  };
}
