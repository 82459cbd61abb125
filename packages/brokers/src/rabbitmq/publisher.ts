import { ignore } from '@oncommit/resilience/internal';
import { messageOf, SendFailedError, UnroutableMessageError, UnsendableMessageError } from '../errors.js';
import { toIdentifier } from '../transport/text.js';
import type { OutgoingMessage } from '../transport/transport.js';
import type { AmqpConnection } from './amqp-client.js';
import { Session } from './session.js';

/** The limit of an AMQP short string, in bytes. */
const SHORT_STRING = 255;
export const KEY_HEADER = 'partitionkey';

interface ReturnedMessage {
  fields: { routingKey: string };
  properties: { messageId?: string };
}

/** Publishes with confirms, on a connection that it opens when needed, and again after a loss. */
export class Publisher {
  private session: Session | undefined;
  private opening: Promise<Session> | undefined;
  /**
   * The publishes that await their confirm, by message id and routing key. The server returns an unroutable message and
   * then confirms it all the same. A return does not say which publish it answers, so it fails each one that it could.
   */
  private readonly unconfirmed = new Map<string, Set<{ returned: boolean }>>();

  constructor(
    private readonly connect: () => PromiseLike<AmqpConnection>,
    private readonly exchange: string,
    private readonly declare: (session: Session) => Promise<unknown>,
  ) {}

  async send(message: OutgoingMessage): Promise<void> {
    let { session } = this;
    if (!session || session.lost) {
      this.opening ??= this.open().finally(() => (this.opening = undefined));
      session = await this.opening;
    }
    await this.publish(session, message);
  }

  async close(): Promise<void> {
    await this.opening?.catch(ignore);
    await this.session?.close();
  }

  private async open(): Promise<Session> {
    await this.session?.close();
    this.unconfirmed.clear();
    const session = await Session.open(this.connect, ignore);
    session.channel.on('return', ({ fields, properties }: ReturnedMessage) => {
      const candidates = this.unconfirmed.get(addressOf(properties.messageId, fields.routingKey)) ?? [];
      for (const publish of candidates) publish.returned = true;
    });
    await session.prepare(() => this.declare(session));
    this.session = session;
    return session;
  }

  private async publish(session: Session, { topic, id, key, body, headers: given }: OutgoingMessage): Promise<void> {
    const routingKey = Buffer.from(topic);
    if (routingKey.length > SHORT_STRING) {
      throw new UnsendableMessageError(`A RabbitMQ routing key has at most ${SHORT_STRING} bytes. Shorten the topic.`);
    }
    if (session.blocked) throw new SendFailedError(`RabbitMQ blocks publishers (${session.blocked}). Clear its alarm.`);
    const { 'content-type': contentType, ...others } = given;
    const headers = key === undefined ? others : { ...others, [KEY_HEADER]: key };
    const messageId = toIdentifier(id, SHORT_STRING);
    const options = { mandatory: true, persistent: true, messageId, contentType, headers };

    // The key is read back from its bytes, as a return's is: UTF-8 changes a topic that has half a surrogate pair.
    const address = addressOf(messageId, routingKey.toString());
    const publish = { returned: false };
    const sharingAddress = this.unconfirmed.get(address) ?? new Set();
    this.unconfirmed.set(address, sharingAddress.add(publish));
    let error: unknown;
    try {
      error = await new Promise((confirmed) => session.channel.publish(this.exchange, topic, body, options, confirmed));
    } finally {
      sharingAddress.delete(publish);
      if (this.unconfirmed.get(address)?.size === 0) this.unconfirmed.delete(address);
    }

    if (publish.returned) throw this.unroutable(topic);
    if (!error) return;
    const cause = session.lost ?? error;
    const problem = `RabbitMQ did not confirm a message for ${JSON.stringify(topic)}: ${messageOf(cause)}`;
    throw new SendFailedError(problem, { cause });
  }

  private unroutable(topic: string): Error {
    const place = this.exchange ? `bound to the exchange ${JSON.stringify(this.exchange)} for` : 'named';
    return new UnroutableMessageError(
      `RabbitMQ has no queue ${place} ${JSON.stringify(topic)}. Start the service that receives it, or declare the queue.`,
    );
  }
}

/** A message id has no space in it. */
function addressOf(messageId: string | undefined, routingKey: string): string {
  return `${messageId} ${routingKey}`;
}
