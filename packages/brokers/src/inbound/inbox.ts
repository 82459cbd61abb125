import { types } from 'node:util';
import { BrokerSetupError, InvalidMessageError, labelOf } from '../errors.js';
import type { InboundRoute } from '../options.js';
import { textHeaders, toBuffer } from '../transport/text.js';
import { isBinaryMode } from '../wire/read-cloud-event.js';
import type { RetryingWriter } from './retrying-writer.js';
import type { Receipt } from '../receipt.js';

/** A message that came by a way of your own, such as a webhook or an `@EventPattern` handler. */
export interface InboxMessage {
  /** Bytes, text, or JSON that was parsed already. A missing body is refused. */
  body: unknown;
  headers?: object;
  /** The sender's identity for this message, used if its body has none: a delivery id from a header, say. */
  id?: string;
  key?: string;
}

/** Takes in messages that no transport delivers. */
export class Inbox {
  /** @internal */
  constructor(private readonly routes: ReadonlyMap<string, RetryingWriter>) {}

  /**
   * Stores the message through an inbound route, as an event or as a dead letter. Acknowledge it when this resolves,
   * and let the sender repeat it when this rejects. Inside a transaction, the message is stored with that transaction.
   */
  async receive(route: string, { body, headers, id, key }: InboxMessage): Promise<Receipt> {
    const writer = this.writerOf(route);
    const message = { id, key, body: bytesOf(body), headers: textHeaders(headers) };
    if (message.body.length === 0 && !mayBeEmpty(body, message.headers, writer.route)) {
      throw new InvalidMessageError(
        `${labelOf(writer.route)} was given a message with no body, and stored nothing. Nest reads only JSON and ` +
          'form bodies unless told otherwise: register a parser for the other content types with app.useBodyParser.',
      );
    }
    return writer.once(message);
  }

  /** @internal */
  writerOf(route: string): RetryingWriter {
    const writer = this.routes.get(route);
    if (writer) return writer;
    throw new BrokerSetupError(`No inbound route has the id ${JSON.stringify(route)}. Add it to BrokersModule.`);
  }
}

/**
 * A body that the HTTP server did not read looks empty too, and acknowledging it would lose the message. Only a
 * CloudEvent in binary mode, or a format that the route parses itself, can do without one.
 */
function mayBeEmpty(body: unknown, headers: Record<string, string>, route: InboundRoute): boolean {
  const length = Object.entries(headers).find(([name]) => name.toLowerCase() === 'content-length')?.[1];
  const wasSentEmpty = length === undefined ? body !== undefined : Number(length) === 0;
  return wasSentEmpty && (route.parse !== undefined || isBinaryMode(headers));
}

function bytesOf(body: unknown): Buffer {
  if (types.isUint8Array(body)) return toBuffer(body);
  return Buffer.from(typeof body === 'string' ? body : (JSON.stringify(body) ?? ''));
}
