// How a delivery's `payload` and `headers` columns carry what the first release has no column for.
//
// The mark and the nonce are extra fields of the headers' wrapper, which that release skips. A version above 1 wraps the
// payload in a tag that it refuses, so a relay of it that was frozen through an upgrade cannot misread the payload.
import { createHash, randomBytes } from 'node:crypto';
import type { StoredForm } from '@oncommit/core/internal';
import type { Delivery } from '../delivery.js';
import { decodeValue, encodeValue } from './values.js';

type Headers = Readonly<Record<string, string>>;

/** The columns of a delivery that never change. */
export interface StoredEvent {
  readonly id: number;
  readonly eventId: string;
  readonly name: string;
  readonly publishedAt: number;
  readonly payload: string;
  readonly headers: string | null;
}

export interface Stamp {
  readonly unchanged: boolean;
  /** The publisher chose the event's id, so another database may hold the same one. */
  readonly needsNonce: boolean;
}

/** The headers of a schedule's tick: the schedule's id, and the time of the tick in ISO 8601. */
export const SCHEDULE_HEADER = 'oncommit-schedule';
export const SCHEDULED_AT_HEADER = 'oncommit-scheduled-at';

const VERSIONED = '{"$":"version","n":';
const STAMPED = '{"$":"object"';
const UNCHANGED = `${STAMPED},"unchanged":true`;
const ONLY_UNCHANGED = `${UNCHANGED},"v":[]}`;
const NONCE = /^\{"\$":"object"(?:,"unchanged":true)?,"nonce":"([\w-]+)"/;
const NO_HEADERS = Object.freeze({});

export function withVersion(payload: string, version: number): string {
  return version === 1 ? payload : `${VERSIONED}${version},"v":${payload}}`;
}

export function versionOf({ payload }: Pick<StoredEvent, 'payload'>): number {
  return payload.startsWith(VERSIONED) ? Number(payload.slice(VERSIONED.length, payload.indexOf(',"v":'))) : 1;
}

/** The payload as it was stored, whatever its version. */
export function decodePayload(text: string): unknown {
  return decodeValue(text.startsWith(VERSIONED) ? text.slice(text.indexOf(',"v":') + ',"v":'.length, -1) : text);
}

export function encodeHeaders(headers: Headers, stamp: Stamp, encode: (value: unknown) => string): string | null {
  const isEmpty = Object.keys(headers).length === 0;
  if (!stamp.unchanged && !stamp.needsNonce) return isEmpty ? null : encode(headers);
  const nonce = stamp.needsNonce ? `,"nonce":"${randomBytes(16).toString('base64url')}"` : '';
  return `${stamp.unchanged ? UNCHANGED : STAMPED}${nonce},"v":${isEmpty ? '[]' : encode(Object.entries(headers))}}`;
}

export function headersOf({ headers }: Pick<StoredEvent, 'headers'>): Headers {
  return headers === null || headers === ONLY_UNCHANGED ? NO_HEADERS : (decodeValue(headers) as Headers);
}

export function formOf(row: Pick<StoredEvent, 'payload' | 'headers'>): StoredForm {
  return { version: versionOf(row), unchanged: row.headers?.startsWith(UNCHANGED) ?? false };
}

/** The key under which the relay's `Delivery` gives its row. Both module formats of this package share it. */
export const ROW = Symbol.for('oncommit.outbox.row');

/** What to keep with a listener's `payload` if it is stored again, as a workflow does with an event that it defers. */
export function storedFormOf(delivery: Delivery, payload: unknown): StoredForm {
  const version = delivery.version ?? 1;
  const row = (delivery as { [ROW]?: StoredEvent })[ROW];
  if (!row || !formOf(row).unchanged) return { version, unchanged: false };
  // The schema may have changed since the event was published, and have transformed it just now.
  const text = encodeValue(payload, { what: 'The payload', maxBytes: Infinity, maxDepth: Infinity });
  return { version, unchanged: withVersion(text, version) === row.payload };
}

/** Whether the publisher chose the event's id, which another tenant may then have too. The first release did not note it. */
export function hasChosenId(delivery: Delivery): boolean {
  return NONCE.test((delivery as { [ROW]?: StoredEvent })[ROW]?.headers ?? '');
}

/**
 * A random event id or the nonce makes it unique in the world. A row of the first release with a chosen event id has
 * neither, and is told from another database's by its number and its millisecond. Outside systems remember these keys,
 * so what goes into them must never change.
 */
export function idempotencyKeyOf(listener: string, { id, eventId, name, publishedAt, headers }: StoredEvent): string {
  return uuidOf(listener, name, eventId, id, publishedAt, NONCE.exec(headers ?? '')?.[1] ?? '');
}

/** The same UUID for the same parts. It is marked as version 4, which every validator of UUIDs accepts. */
export function uuidOf(...parts: readonly (string | number)[]): string {
  const bytes = createHash('sha256').update(JSON.stringify(parts)).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x40, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
