import { types } from 'node:util';
import { raw, type Sql } from '@oncommit/outbox/internal';
import type { TimeZone } from './time-zone.js';

const ISO_MOMENT = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?(?:Z|[+-]\d\d:\d\d)$/;

/** The moment that a value stands for in a column of dates: a Date, or ISO text that has a zone. */
export function momentOf(value: unknown): Date | undefined {
  if (types.isDate(value)) return value;
  return typeof value === 'string' && ISO_MOMENT.test(value) ? new Date(value) : undefined;
}

/**
 * A date as the ORM would read it from `text`, which is what its column holds. It keeps the type that the driver gave
 * it, so a string stays a string, but one that states its zone.
 */
export function readInZone(value: unknown, text: unknown, zone: TimeZone): unknown {
  if (Array.isArray(value)) return value.map((item, index) => readInZone(item, (text as unknown[])[index], zone));
  const date = typeof text === 'string' ? zone.parse(text) : undefined;
  if (!date || Number.isNaN(date.getTime())) return value;
  if (types.isDate(value)) return date;
  return typeof value === 'string' && value.includes(':') ? date.toISOString() : value;
}

/** For a JSON column. A string that is already the JSON of an object, an array or a string is taken as that. */
export function jsonOf(value: unknown): string {
  if (typeof value === 'string' && /^\s*[[{"]/.test(value) && isJson(value)) return value;
  return JSON.stringify(value, (_, item: unknown) => {
    if (!types.isMap(item) && !types.isSet(item)) return item;
    throw new TypeError('JSON has no form for a Map or a Set. Use an object or an array.');
  });
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** For a column of any other type. Plain data becomes JSON, and a decimal library's number becomes its digits. */
export function textOf(value: unknown): string {
  const isDecimal = typeof (value as { toFixed?: unknown }).toFixed === 'function';
  return typeof value !== 'object' || isDecimal ? String(value) : jsonOf(value);
}

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

/** An integer written into the statement, since a driver may bind it as text or as a float. */
export function integerOf(value: unknown): Sql | undefined {
  if (typeof value === 'boolean') return raw(Number(value));
  return typeof value === 'bigint' || Number.isSafeInteger(value) ? raw(String(value)) : undefined;
}
