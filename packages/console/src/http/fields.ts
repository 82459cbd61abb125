import type { DeliveryFilter, DeliveryStatus } from '@oncommit/outbox';
import type { Bounds } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import { parseStatuses } from '../operations/statuses.js';

const FILTER_FIELDS = ['listener', 'status', 'eventId', 'name', 'key'];
const FILTER_FLAGS = ['delayed', 'limited', 'holdsKey', 'unadopted'];
const MOST_IDS = 1000;

/** The fields of a query or a body, none of which is trusted. */
export class Fields {
  private readonly values: Readonly<Record<string, unknown>>;

  constructor(values: unknown) {
    if (typeof values !== 'object' || values === null || Array.isArray(values)) throw bad('Expected a JSON object.');
    this.values = values as Record<string, unknown>;
  }

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  optional(name: string): string | undefined {
    const value = this.values[name];
    if (value === undefined || typeof value === 'string') return value;
    throw bad(`${name} must be text.`);
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value?.trim()) return value;
    throw bad(`${name} must not be empty.`);
  }

  /** The cursor of a list. */
  before(): string | undefined {
    const before = this.optional('before');
    if (before === undefined || /^[1-9]\d{0,14}$/.test(before)) return before;
    throw bad('before must be an id.');
  }

  ids(): string[] {
    const { ids } = this.values;
    if (Array.isArray(ids) && ids.length <= MOST_IDS && ids.every((id) => typeof id === 'string')) return ids;
    throw bad(`ids must be a list of at most ${MOST_IDS} strings.`);
  }

  /** The status in which the operator saw each of `ids`. */
  statuses(): DeliveryStatus[] | undefined {
    const { statuses } = this.values;
    if (statuses === undefined) return undefined;
    const parsed = Array.isArray(statuses) ? parseStatuses(statuses.map(String)) : undefined;
    if (parsed?.length === this.ids().length) return parsed;
    throw bad('statuses must be a list with one status for each id.');
  }

  /** What the operator was told that a bulk change would hit. */
  bounds(): Bounds | undefined {
    if (!this.has('bounds')) return undefined;
    const { count, lastId, lastAt } = new Fields(this.values.bounds).values;
    const bounds = { count, lastId, lastAt };
    if (Object.values(bounds).every((value) => Number.isSafeInteger(value) && Number(value) >= 0))
      return bounds as Bounds;
    throw bad('bounds must have count, lastId and lastAt, each a whole number.');
  }

  flag(name: string): boolean | undefined {
    const text = this.optional(name);
    if (text === undefined || text === 'true' || text === 'false') return text === undefined ? text : text === 'true';
    throw bad(`${name} must be true or false.`);
  }

  /** These fields as a filter. */
  toFilter(): DeliveryFilter {
    const [listener, status, eventId, name, key] = FILTER_FIELDS.map((field) => this.optional(field));
    const [delayed, limited, holdsKey, unadopted] = FILTER_FLAGS.map((field) => this.flag(field));
    const statuses = status === undefined ? undefined : parseStatuses([status]);
    return { listener, status: statuses, eventId, name, key, delayed, limited, holdsKey, unadopted };
  }

  /** The filter of a bulk change. A misspelt field is refused, or the change would hit far too much. */
  filter(): DeliveryFilter {
    const filter = new Fields(this.values.filter);
    const known = [...FILTER_FIELDS, ...FILTER_FLAGS];
    const unknown = Object.keys(filter.values).find((field) => !known.includes(field));
    if (unknown !== undefined) throw bad(`A filter has no field '${unknown}'. Use: ${known.join(', ')}.`);
    return filter.toFilter();
  }
}

/** An id without what a paste from a chat or a ticket brings along: space around it, and `#` before it. */
export function tidyId(pasted: string): string {
  return pasted.trim().replace(/^#\s*/, '') || pasted;
}

/** Looks an id up as it was typed, since a space or `#` may be a part of it, and if there is none, tidied. */
export async function findPasted<Found>(
  pasted: string,
  find: (id: string) => Promise<Found | undefined>,
): Promise<Found | undefined> {
  const tidied = tidyId(pasted);
  return (await find(pasted)) ?? (tidied === pasted ? undefined : find(tidied));
}

function bad(message: string): Refusal {
  return new Refusal('BAD_REQUEST', message);
}
