// Values in the text form that PostgreSQL reads for each type.
import { types } from 'node:util';
import type { Columns } from '../../sql/dialect.js';
import { hexOf, jsonOf, momentOf, textOf } from '../../sql/values.js';

export interface ColumnType {
  /** From `pg_type`. For an array, that of its elements. */
  readonly name: string;
  /** `'A'` for an array, `'R'` for a range. */
  readonly category: string;
}

type Zones = Pick<Columns<unknown>, 'zone' | 'dayZone'>;

/** The types of a range's bounds, where they are dates. */
const BOUNDS: Readonly<Record<string, string>> = { tsrange: 'timestamp', tstzrange: 'timestamptz', daterange: 'date' };

export function literalOf(value: unknown, type: ColumnType | undefined, zones: Zones): string {
  const { name = 'text', category } = type ?? {};
  // A driver gives an array of a type that it does not know as its literal, and so may a handler.
  if (category === 'A') return Array.isArray(value) ? arrayOf(value, name, zones) : textOf(value);
  if (category === 'R' && Array.isArray(value)) return rangeOf(value, BOUNDS[name] ?? 'text', zones);
  return scalarOf(value, name, zones);
}

function scalarOf(value: unknown, type: string, { zone, dayZone }: Zones): string {
  if (isJson(type)) return jsonOf(value);
  const moment = momentOf(value);
  if (moment && type === 'timestamp') return zone.format(moment);
  if (types.isDate(value)) {
    if (type === 'date') return dayZone.format(value).slice(0, 10);
    if (type === 'time') return zone.format(value).slice(11);
    return value.toISOString().slice(type === 'timetz' ? 11 : 0);
  }
  if (typeof value !== 'object') return String(value);
  if (types.isUint8Array(value)) return `\\x${hexOf(value)}`;

  const fields = value as Record<string, unknown>;
  // The driver's own objects, such as an interval, have this method.
  if (typeof fields.toPostgres === 'function') return String(fields.toPostgres());
  const entries = Object.entries(fields);
  switch (type) {
    case 'point':
      return Array.isArray(value) ? `(${value.join()})` : `(${String(fields.x)},${String(fields.y)})`;
    case 'circle':
      return `<(${String(fields.x)},${String(fields.y)}),${String(fields.radius)}>`;
    case 'interval':
      return entries.map(([unit, amount]) => `${String(amount)} ${unit}`).join(' ') || '0';
    case 'hstore':
      return entries.map(([key, item]) => `${quoted(key)}=>${item == null ? 'NULL' : quoted(textOf(item))}`).join();
    default:
      return textOf(value);
  }
}

function arrayOf(items: readonly unknown[], type: string, zones: Zones): string {
  const element = (item: unknown): string => {
    if (item == null) return 'NULL';
    // Among JSON values an array is a value. Anywhere else it is one more dimension.
    if (isJson(type)) return quoted(typeof item === 'string' ? JSON.stringify(item) : jsonOf(item));
    return Array.isArray(item) ? arrayOf(item, type, zones) : quoted(scalarOf(item, type, zones));
  };
  return `{${Array.from(items, element).join()}}`;
}

/** Takes `[lower, upper]`, each a value, null for no bound, or Sequelize's `{ value, inclusive }`. */
function rangeOf(bounds: readonly unknown[], type: string, zones: Zones): string {
  if (bounds.length === 0) return 'empty';
  const [lower, upper] = [0, 1].map((index) => {
    const bound = bounds[index];
    const stated = typeof bound === 'object' && bound !== null && 'value' in bound;
    const { value, inclusive = index === 0 } = (stated ? bound : { value: bound }) as Record<string, unknown>;
    const text = value == null ? '' : quoted(scalarOf(value, type, zones));
    return index === 0 ? (inclusive ? '[' : '(') + text : text + (inclusive ? ']' : ')');
  });
  return `${lower},${upper}`;
}

function isJson(type: string): boolean {
  return type === 'json' || type === 'jsonb';
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
