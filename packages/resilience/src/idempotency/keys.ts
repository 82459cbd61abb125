import { createHash, randomUUID } from 'node:crypto';
import { types } from 'node:util';

/** A new random key, for the client's side of a call. */
export function generateIdempotencyKey(prefix?: string): string {
  return prefix ? `${prefix}:${randomUUID()}` : randomUUID();
}

/** The SHA-256 of any data, in hex. The order of an object's fields, and fields that are undefined, do not count. */
export function hashIdempotencyKey(...parts: unknown[]): string {
  return createHash('sha256').update(canonical(parts, [])).digest('hex');
}

/** Equal data gives equal text, and other data other text. Hashes are stored, so this must never change. */
function canonical(value: unknown, ancestors: object[]): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol') throw unhashable(typeof value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (ancestors.includes(value)) return `Cycle(${ancestors.indexOf(value)})`;
  ancestors.push(value);
  const text = canonicalObject(value, (part) => canonical(part, ancestors));
  ancestors.pop();
  return text;
}

function canonicalObject(value: object, write: (part: unknown) => string): string {
  if (Array.isArray(value)) return `[${Array.from(value, write)}]`;
  if (types.isDate(value)) return `Date(${value.getTime()})`;
  if (types.isSet(value)) return `Set(${Array.from(value, write).sort()})`;
  if (types.isMap(value)) return `Map(${Array.from(value, write).sort()})`;
  if (types.isArrayBuffer(value)) return write(new Uint8Array(value));
  if (ArrayBuffer.isView(value)) {
    return `Bytes(${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')})`;
  }
  const { toJSON } = value as { toJSON?: unknown };
  const json: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
  if (json !== value) return write(json);
  // Such an object has no visible fields, so every instance of its class would get the same hash.
  if (Object.prototype.toString.call(value) !== '[object Object]') throw unhashable(value.constructor?.name);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined && typeof field !== 'function');
  return `{${fields.map(([name, field]) => `${JSON.stringify(name)}:${write(field)}`).sort()}}`;
}

function unhashable(kind: string): TypeError {
  return new TypeError(`A value of the type ${kind} cannot be hashed. Pass plain data in its place.`);
}

const LONGEST_KEY = 255;

/** A missing key must not become one that all calls share. `what` starts the error's message. */
export function checkKey(key: unknown, what = 'An idempotency key'): string {
  // Half a surrogate pair has no UTF-8 form, so two such keys would be stored as one.
  if (typeof key === 'string' && key !== '' && key.length <= LONGEST_KEY && !/\p{Surrogate}/u.test(key)) return key;
  const given = typeof key === 'string' ? `a string of ${key.length}` : key === null ? 'null' : typeof key;
  throw new TypeError(
    `${what} must be a text of 1 to ${LONGEST_KEY} whole characters. Got ${given}. hashIdempotencyKey makes one of any data.`,
  );
}
