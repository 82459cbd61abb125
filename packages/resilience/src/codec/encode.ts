// The stored form is JSON. What JSON lacks is written as { "$": kind, "v": value }, and an object that was met before
// as a reference to its number, counting objects in the order they are entered.
import { types } from 'node:util';
import { gettersOf, hidesState } from './hidden-data.js';

export interface EncodeOptions {
  /** Starts the error's message, such as `The payload of "order.placed"`. */
  readonly what: string;
  readonly maxBytes?: number;
  readonly maxDepth?: number;
  /** The class of the error. Default `TypeError`. */
  readonly Refusal?: new (message: string) => Error;
}

/** A copy of `value` as text. Throws, naming the path, if a part of it could not come back equal. */
export function encodeValue(value: unknown, options: EncodeOptions): string {
  const { what, maxBytes = 1024 * 1024, maxDepth = 100, Refusal = TypeError } = options;
  const encoder = new Encoder(what, maxDepth, maxBytes, Refusal);
  const text = JSON.stringify(encoder.encode(value));
  if (text.length * 3 > maxBytes && Buffer.byteLength(text) > maxBytes) throw encoder.tooLarge();
  return text;
}

const tagged = (kind: string, v?: unknown): object => ({ $: kind, v });

class Encoder {
  private readonly numbers = new Map<object, number>();
  private readonly path: (string | number)[] = [];
  /** The least that the text can take so far. */
  private bytes = 0;

  constructor(
    private readonly what: string,
    private readonly maxDepth: number,
    private readonly maxBytes: number,
    private readonly Refusal: new (message: string) => Error,
  ) {}

  encode(value: unknown): unknown {
    this.reserve(1);
    switch (typeof value) {
      case 'string':
        this.reserve(value.length);
        return value;
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return tagged('number', '-0');
        return Number.isFinite(value) ? value : tagged('number', String(value));
      case 'bigint':
        return tagged('bigint', String(value));
      case 'undefined':
        return tagged('undefined');
      case 'object':
        return value === null ? null : this.object(value);
      default:
        throw this.refusal(`is a ${typeof value}`);
    }
  }

  /** Called before each part is copied, so that a huge value is refused while it has cost little memory. */
  private reserve(bytes: number): void {
    if ((this.bytes += bytes) > this.maxBytes) throw this.tooLarge();
  }

  private object(value: object): unknown {
    const number = this.numbers.get(value);
    if (number !== undefined) return tagged('ref', number);
    const prototype = Object.getPrototypeOf(value);
    const plain = prototype === null || Object.getPrototypeOf(prototype) === null;
    const leaf = plain || Array.isArray(value) ? undefined : this.leaf(value);
    if (leaf) return leaf;

    if (this.path.length >= this.maxDepth) throw this.refusal(`is nested more than ${this.maxDepth} deep`);
    this.numbers.set(value, this.numbers.size);
    if (Array.isArray(value)) return this.items(value);
    if (plain) return this.fields(value);
    if (types.isSet(value)) return tagged('Set', this.items(value));
    if (types.isMap(value)) return tagged('Map', this.items(keysAndValues(value)));
    return this.instance(value);
  }

  private leaf(value: object): object | undefined {
    if (types.isDate(value)) return tagged('Date', Number.isNaN(value.getTime()) ? null : value.toISOString());
    if (types.isRegExp(value)) return tagged('RegExp', [value.source, value.flags]);
    if (types.isArrayBuffer(value)) return tagged('ArrayBuffer', this.base64(Buffer.from(value)));
    if (!types.isUint8Array(value)) return undefined;
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    return tagged(Buffer.isBuffer(value) ? 'Buffer' : 'Uint8Array', this.base64(bytes));
  }

  private base64(bytes: Buffer): string {
    this.reserve((bytes.length * 4) / 3);
    return bytes.toString('base64');
  }

  /** A class's own `toJSON` knows its fields best: some ORMs and decimal types keep theirs out of sight. */
  private instance(value: object): unknown {
    const { toJSON, then, pipe } = value as Record<string, unknown>;
    if (typeof toJSON === 'function') {
      const json: unknown = toJSON.call(value);
      return json === value ? this.fields(value) : tagged('json', this.child('toJSON()', json));
    }
    const builtIn = Object.prototype.toString.call(value) !== '[object Object]';
    if (builtIn || typeof then === 'function' || typeof pipe === 'function') {
      throw this.refusal(`is an instance of ${value.constructor?.name}`);
    }
    return this.fields(value);
  }

  private items(items: Iterable<unknown>): unknown[] {
    const encoded: unknown[] = [];
    for (const item of items) encoded.push(this.child(encoded.length, item));
    return encoded;
  }

  private fields(value: object): object {
    const keys = Object.keys(value);
    return keys.length > 0 ? this.properties(value, keys) : this.getters(value);
  }

  /** An object with no fields to be seen may keep its data in private ones, and must not arrive as `{}`. */
  private getters(value: object): object {
    const entries = gettersOf(value).map((key): [string, unknown] => {
      try {
        return [key, (value as Record<string, unknown>)[key]];
      } catch (error) {
        this.path.push(key);
        throw this.refusal(`is a getter that threw ${String(error)}`);
      }
    });
    if (entries.length === 0 && hidesState(value)) {
      throw this.refusal(`is an instance of ${value.constructor?.name} with no field, getter or toJSON() to read`);
    }
    const data = Object.fromEntries(entries);
    return this.properties(data, Object.keys(data));
  }

  private properties(value: object, keys: readonly string[]): object {
    const encode = (key: string): unknown => {
      this.reserve(key.length);
      return this.child(key, (value as Record<string, unknown>)[key]);
    };
    if (keys.includes('$') || keys.includes('__proto__')) {
      return tagged(
        'object',
        keys.map((key) => [key, encode(key)]),
      );
    }
    const encoded: Record<string, unknown> = {};
    for (const key of keys) encoded[key] = encode(key);
    return encoded;
  }

  private child(step: string | number, value: unknown): unknown {
    this.path.push(step);
    const encoded = this.encode(value);
    this.path.pop();
    return encoded;
  }

  tooLarge(): Error {
    return new this.Refusal(
      `${this.what} is over the limit of ${this.maxBytes} bytes. Store the data elsewhere and pass its id, or raise the limit.`,
    );
  }

  private refusal(problem: string): Error {
    const where = this.path.length > 0 ? JSON.stringify(this.path.join('.')) : 'it';
    return new this.Refusal(`${this.what} cannot be stored: ${where} ${problem}. Pass plain data in its place.`);
  }
}

export function* keysAndValues(map: ReadonlyMap<unknown, unknown>): Generator<unknown> {
  for (const entry of map) yield* entry;
}
