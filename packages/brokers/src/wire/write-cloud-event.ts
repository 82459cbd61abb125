import { toJsonData, VERSIONED } from './json-data.js';
import { TRACE_HEADERS, type WireEvent } from './wire-event.js';

const CONTENT_TYPE = Object.freeze({ 'content-type': 'application/cloudevents+json; charset=utf-8' });
/** `JSON.stringify` does not escape these. SQS refuses the last two, and its emulators may refuse surrogate pairs. */
const MUST_ESCAPE = /[\ud800-\udfff\ufffe\uffff]/g;

/** CloudEvents 1.0 in its JSON format. An attribute cannot hold a map, so two extensions hold JSON text. */
export function writeCloudEvent(event: WireEvent, time: Date): Buffer {
  const { data, marks } = toJsonData(event.data);
  if (event.version > 1) marks.push(VERSIONED);
  const { traceparent, tracestate } = event.headers;
  const others = Object.entries(event.headers).filter(([name]) => !TRACE_HEADERS.includes(name));
  const json = JSON.stringify({
    specversion: '1.0',
    id: event.id,
    source: event.source,
    type: event.type,
    time: time.toISOString(),
    datacontenttype: 'application/json',
    partitionkey: event.key,
    traceparent,
    tracestate,
    oncommittenant: event.tenant,
    oncommitversion: event.version > 1 ? event.version : undefined,
    oncommitheaders: others.length > 0 ? JSON.stringify(Object.fromEntries(others)) : undefined,
    oncommittypes: marks.length > 0 ? JSON.stringify(marks) : undefined,
    data,
  });
  return Buffer.from(json.replace(MUST_ESCAPE, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`));
}

const NAME = /^[\w.-]{1,100}$/;
const VALUE = /^[ -~]{1,512}$/;
/** What brokers and CloudEvents readers act on. RabbitMQ routes by `CC`, and a NATS header can purge a stream. */
const RESERVED = /^(content-type$|b?cc$|ce[-_]|cloudevents_|nats-|x-death$|x-delay$)/i;
/** Keeps a message's headers within one AMQP frame of the smallest size. */
const MOST_CHARACTERS = 2048;

/** The event's headers that are safe to repeat as the broker's own, for tools that do not read the body. */
export function brokerHeadersOf(headers: Readonly<Record<string, string>>): Readonly<Record<string, string>> {
  let room = MOST_CHARACTERS;
  const safe = Object.entries(headers).filter(
    ([name, value]) =>
      NAME.test(name) && VALUE.test(value) && !RESERVED.test(name) && (room -= name.length + value.length + 6) >= 0,
  );
  return safe.length === 0 ? CONTENT_TYPE : { ...CONTENT_TYPE, ...Object.fromEntries(safe) };
}
