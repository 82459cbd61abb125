/** An event between two services, whatever format it travels in. */
export interface WireEvent {
  readonly source: string;
  /** Unique within its source. */
  readonly id: string;
  readonly type: string;
  readonly key?: string;
  /** As it was sent. It is checked only on a route that takes tenants. */
  readonly tenant?: unknown;
  readonly data: unknown;
  /** Which shape of the event `data` has. A message that names none is of version 1. */
  readonly version: number;
  readonly headers: Readonly<Record<string, string>>;
}

/** The headers that are CloudEvents attributes of their own: the distributed tracing extension. */
export const TRACE_HEADERS = ['traceparent', 'tracestate'];

/** A version is a CloudEvents integer, which has 32 bits. */
export function isVersion(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 1 && (value as number) < 2 ** 31;
}

/** One text for a source and an id. No other pair gives the same. */
export function identityOf(source: string, id: string): string {
  return `${escapePart(source)}#${id}`;
}

/**
 * A local id is unique only for its event name, and one event may go out under several types. CloudEvents wants an id
 * that is unique in the whole source.
 */
export function wireIdOf(name: string, type: string, eventId: string): string {
  return `${escapePart(name)}${type === name ? '' : `/${escapePart(type)}`}#${eventId}`;
}

function escapePart(part: string): string {
  return part.replace(/[%#/]/g, encodeURIComponent);
}
