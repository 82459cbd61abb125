import { Readable } from 'node:stream';
import { decodeValue, encodeValue } from '@oncommit/outbox/internal';
import fc from 'fast-check';

const copy = (value): any => decodeValue(encodeValue(value, { what: 'The payload' }));

describe('the value codec', () => {
  it('gives back any data equal', () => {
    const key = fc.oneof(fc.constantFrom('$', 'v', '__proto__', '1', 'toJSON'), fc.string());
    const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true, stringUnit: 'binary' } as const;
    fc.assert(
      fc.property(fc.anything({ ...kinds, key }), (value) => void expect(copy(value)).toEqual(value)),
      { seed: 7, numRuns: 500 },
    );
  });

  it('keeps the kind of bytes, and odd numbers and dates', () => {
    const value = [Buffer.of(1), Uint8Array.of(1, 2, 3).subarray(1), -0, NaN, -Infinity, undefined, /a/gu, '{"$":'];
    expect(copy(value)).toStrictEqual(value);
    expect(copy(new Date(NaN)).getTime()).toBeNaN();
  });

  it('gives an entity back as its plain fields, with its cycles and shared parts', () => {
    class Entity {
      constructor(fields) {
        Object.assign(this, fields);
      }
    }
    const order: any = new Entity({
      at: new Date(0),
      tags: new Map([[{}, new Set()]]),
      price: new URL('https://a.test/'),
    });
    order.items = [new Entity({ order }), new Entity({ order })];
    order.first = order.items[0];
    const back = copy(order);
    expect([Object.getPrototypeOf(Object.getPrototypeOf(back)), back.price]).toEqual([null, 'https://a.test/']);
    expect(back.items[1].order).toBe(back);
    expect(back.first).toBe(back.items[0]);
  });

  it('changes no prototype', () => {
    expect(Object.keys(copy(JSON.parse('{"__proto__":{"admin":true}}')))).toEqual(['__proto__']);
  });

  it.each([
    () => {},
    Symbol('s'),
    Promise.resolve(),
    new WeakMap(),
    new Error('e'),
    Readable.from([]),
    new Float32Array(1),
  ])('refuses what could not come back, naming the path (%#)', (value) =>
    expect(() => copy({ a: [{ b: value }] })).toThrow(/^The payload cannot be stored: "a\.0\.b" is/),
  );

  describe('an object with no fields of its own', () => {
    class Money {
      #cents;
      constructor(cents) {
        this.#cents = cents;
      }
      get cents() {
        return this.#cents;
      }
    }

    it('arrives with what its getters give, inherited and hidden ones too', () => {
      class Euros extends Money {
        get currency() {
          return 'EUR';
        }
      }
      const hidden = Object.defineProperty({}, 'at', { get: () => new Date(0) });
      const total = new Euros(900);
      const back = copy({ total, hidden, again: total });
      expect(back).toEqual({ total: { cents: 900, currency: 'EUR' }, hidden: { at: new Date(0) }, again: back.total });
      expect(back.again).toBe(back.total);
    });

    it('leaves the getters of one that has fields alone, and keeps an empty one empty', () => {
      class Ping {
        describe() {}
      }
      expect(copy([Object.assign(new Money(1), { id: 7 }), new Ping(), {}])).toEqual([{ id: 7 }, {}, {}]);
    });

    it('is refused if its data cannot be read', () => {
      class Token {
        #text = 'secret';
        reveal() {
          return this.#text;
        }
      }
      class Unloaded {
        get lines() {
          throw new Error('not loaded');
        }
      }
      class Endless {
        get negated() {
          return new Endless();
        }
      }
      expect(() => copy({ a: new Token() })).toThrow('"a" is an instance of Token with no field');
      expect(() => copy({ a: new Unloaded() })).toThrow('"a.lines" is a getter that threw Error: not loaded');
      expect(() => copy({ a: new Endless() })).toThrow('nested more than 100 deep');
    });
  });

  it.each([
    ['a string', () => 'x'.repeat(2000)],
    ['a key', () => ({ ['x'.repeat(2000)]: 1 })],
    ['a Buffer', () => Buffer.alloc(800)],
    ['an ArrayBuffer', () => new ArrayBuffer(800)],
    ['one string many times', () => new Array(20).fill('x'.repeat(100))],
  ])('stops at %s that is too large, before it copies that or reads on', (_what, make) => {
    const after = jest.fn();
    const value = Object.defineProperty({ large: make() }, 'after', { get: after, enumerable: true });
    expect(() => encodeValue(value, { what: 'It', maxBytes: 1000 })).toThrow('over the limit of 1000 bytes');
    expect(after).not.toHaveBeenCalled();
  });

  it('accepts every value at exactly its size', () => {
    const kinds = { withMap: true, withSet: true, withBigInt: true, stringUnit: 'binary' } as const;
    fc.assert(
      fc.property(fc.oneof(fc.anything(kinds), fc.uint8Array()), (value) => {
        const text = encodeValue(value, { what: 'It' });
        expect(encodeValue(value, { what: 'It', maxBytes: Buffer.byteLength(text) })).toBe(text);
      }),
      { seed: 7, numRuns: 300 },
    );
  });

  it('refuses a huge sparse array without filling it', () => {
    expect(() => copy(new Array(2 ** 31))).toThrow('over the limit');
  });
});
