import { InvalidMessageError } from '../errors.js';
import type { InboundRoute, MappedMessage } from '../options.js';
import { textHeaders } from '../transport/text.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { isCloudEvent, parseJson, readBinaryCloudEvent, readStructuredCloudEvent } from '../wire/read-cloud-event.js';
import type { WireEvent } from '../wire/wire-event.js';

/** An event as it was read. A mapped message may have no id, and has no version: `map` makes today's shape. */
export type ReadEvent = Omit<WireEvent, 'id' | 'version'> & Partial<Pick<WireEvent, 'id' | 'version'>>;

const DEFAULT_MAX_BYTES = 2 * 1024 * 1024;

/** Resolves to undefined for a message that `map` ignores. Whatever it throws is the reason of a dead letter. */
export async function readMessage(message: ReceivedMessage, route: InboundRoute): Promise<ReadEvent | undefined> {
  const { map, parse = parseJson, maxBytes = DEFAULT_MAX_BYTES } = route;
  if (message.body.length > maxBytes) {
    throw new InvalidMessageError(`It has ${message.body.length} bytes, and the route's maxBytes is ${maxBytes}.`);
  }
  const binary = readBinaryCloudEvent(message);
  if (binary) return binary;

  const body: unknown = await parse(message.body);
  const bridged = isEventBridgeEvent(body) ? body : undefined;
  const structured = readStructuredCloudEvent(isCloudEvent(bridged?.detail) ? bridged.detail : body);
  if (structured) return structured;

  if (map) {
    const mapped = await map(body, message);
    return mapped === undefined ? undefined : fromMapped(mapped, message, route);
  }
  if (!bridged) throw new InvalidMessageError('It is no CloudEvent, and the route has no map.');
  const { 'detail-type': name, source, id, detail: data } = bridged;
  return fromMapped({ name, source, id, data }, message, route);
}

function fromMapped(mapped: MappedMessage, message: ReceivedMessage, route: InboundRoute): ReadEvent {
  if (typeof mapped?.name !== 'string') throw new InvalidMessageError(`The route's map found no event name in it.`);
  const { traceparent, tracestate } = message.headers;
  return {
    source: textOf(mapped, 'source') ?? encodeURIComponent(route.id),
    id: textOf(mapped, 'id') ?? (message.id || undefined),
    type: mapped.name,
    key: textOf(mapped, 'key'),
    tenant: mapped.tenant,
    data: mapped.data,
    headers: textHeaders({ traceparent, tracestate, ...mapped.headers }),
  };
}

function textOf(mapped: MappedMessage, field: 'source' | 'id' | 'key'): string | undefined {
  const value: unknown = mapped[field];
  if (value == null || value === '') return undefined;
  if (typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  // JSON.parse rounds a larger integer, and two ids would become one.
  throw new InvalidMessageError(`Its ${field} is neither a string nor a whole number that JavaScript holds exactly.`);
}

interface EventBridgeEnvelope {
  readonly 'detail-type': string;
  readonly source: string;
  readonly id: string;
  readonly detail: unknown;
}

function isEventBridgeEvent(body: unknown): body is EventBridgeEnvelope {
  return typeof body === 'object' && body !== null && 'detail-type' in body && 'detail' in body;
}
