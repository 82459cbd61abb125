import { InvalidMessageError } from '../errors.js';
import { textHeaders } from '../transport/text.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { fromJsonData, type TypeMark } from './json-data.js';
import { isVersion, type WireEvent } from './wire-event.js';

type Attributes = Record<string, unknown>;

const UTF8 = new TextDecoder('utf-8', { fatal: true });
/** How the bindings for HTTP and NATS, for Kafka and for AMQP name an attribute in binary mode. */
const ATTRIBUTE_HEADER = /^(ce-|ce_|cloudevents[:_])(.+)$/;
/** What has a place of its own in a local event, or describes the bytes. Any other attribute becomes a header. */
const CONSUMED = /^(specversion|id|source|type|data|data_base64|datacontenttype|partitionkey|oncommit.*)$/;

export function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(UTF8.decode(bytes));
  } catch {
    // The parser's own message quotes the payload.
    throw new InvalidMessageError('It is not JSON in UTF-8.');
  }
}

/** Reads binary mode, where the attributes are headers and the body is the data. Undefined for any other message. */
export function readBinaryCloudEvent({ headers, body }: ReceivedMessage): WireEvent | undefined {
  const attributes = binaryAttributesOf(headers);
  return attributes && toWireEvent(attributes, dataOf(body, attributes.datacontenttype ?? 'application/json'));
}

export function isBinaryMode(headers: ReceivedMessage['headers']): boolean {
  return binaryAttributesOf(headers) !== undefined;
}

function binaryAttributesOf(headers: ReceivedMessage['headers']): Attributes | undefined {
  const attributes: Attributes = {};
  for (const [header, value] of Object.entries(headers)) {
    const name = header.toLowerCase();
    const [, prefix, attribute] = ATTRIBUTE_HEADER.exec(name) ?? [];
    if (attribute) attributes[attribute] = prefix === 'ce-' ? percentDecoded(unquoted(value)) : value;
    if (name === 'content-type') attributes.datacontenttype = value;
  }
  const structured = /^application\/cloudevents/i.test(String(attributes.datacontenttype));
  return structured || attributes.specversion === undefined ? undefined : attributes;
}

/** Reads structured mode, where the body is the whole event. Undefined for any other JSON. */
export function readStructuredCloudEvent(json: unknown): WireEvent | undefined {
  if (!isCloudEvent(json)) return undefined;
  const { data, data_base64: base64, datacontenttype } = json;
  return toWireEvent(json, typeof base64 === 'string' ? dataOf(Buffer.from(base64, 'base64'), datacontenttype) : data);
}

export function isCloudEvent(json: unknown): json is Attributes {
  return typeof json === 'object' && json !== null && 'specversion' in json;
}

function toWireEvent(attributes: Attributes, data: unknown): WireEvent {
  if (attributes.specversion !== '1.0') throw new InvalidMessageError('Its CloudEvents specversion is not 1.0.');
  const required = (name: string): string => {
    const value = attributes[name];
    if (typeof value === 'string' && value !== '') return value;
    throw new InvalidMessageError(`Its CloudEvents attribute ${name} is missing, empty or not a string.`);
  };
  const marks = extension(attributes, 'oncommittypes', (value) => Array.isArray(value) && value.every(Array.isArray));
  const headers = extension(attributes, 'oncommitheaders', (value) => typeof value === 'object');
  const others = Object.fromEntries(Object.entries(attributes).filter(([name]) => !CONSUMED.test(name)));
  const { time, subject, dataschema, ...extensions } = others;
  return {
    source: required('source'),
    id: required('id'),
    type: required('type'),
    key: textHeaders({ key: attributes.partitionkey }).key,
    ...(attributes.oncommittenant != null && { tenant: attributes.oncommittenant }),
    data: marks ? fromJsonData(data, marks as TypeMark[]) : data,
    version: versionOf(attributes),
    headers: textHeaders({
      ...(headers as object),
      ...extensions,
      'ce-time': time,
      'ce-subject': subject,
      'ce-dataschema': dataschema,
    }),
  };
}

/** It is a number in structured mode, and text in binary mode. */
function versionOf({ oncommitversion }: Attributes): number {
  const given = oncommitversion ?? 1;
  const version = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (isVersion(version)) return version;
  throw new InvalidMessageError('Its CloudEvents attribute oncommitversion is not a whole number from 1.');
}

function extension(attributes: Attributes, name: string, fits: (value: unknown) => boolean): unknown {
  const text = attributes[name];
  if (text == null) return undefined;
  try {
    const value: unknown = JSON.parse(text as string);
    if (fits(value)) return value;
  } catch {
    // Refused below.
  }
  throw new InvalidMessageError(`Its CloudEvents attribute ${name} is malformed.`);
}

function dataOf(bytes: Buffer, contentType: unknown): unknown {
  if (bytes.length === 0) return undefined;
  return /^[^;]*[/+]json\s*(;|$)/i.test(String(contentType)) ? parseJson(bytes) : bytes;
}

/** HTTP lets a sender put a value in double quotes, with a backslash ahead of a quote or a backslash in it. */
function unquoted(value: string): string {
  const inner = /^"((?:[^"\\]|\\.)*)"$/.exec(value)?.[1];
  return inner === undefined ? value : inner.replace(/\\(.)/g, '$1');
}

/** Senders differ on whether they encode, so a value that does not decode stands as it is. */
function percentDecoded(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
