import { types } from 'node:util';
import { InvalidMessageError, UnsendableMessageError } from '../errors.js';

type Path = (string | number)[];
type Container = Record<string | number, unknown>;

/** A value that JSON lacks: its kind, then the path to its stand-in. Children are listed before their parents. */
export type TypeMark = [kind: string, ...path: Path];

/**
 * Marks data of a version above 1, and changes nothing. A release that would ignore the version does not know this
 * mark, so it keeps the message as a dead letter in place of misreading it.
 */
export const VERSIONED: TypeMark = ['versioned'];

/** Gives each value that JSON lacks the form that other languages expect, and notes where it did so. */
export function toJsonData(payload: unknown): { data: unknown; marks: TypeMark[] } {
  const marks: TypeMark[] = [];
  const path: Path = [];
  const parents: object[] = [];

  const refusal = (what: string): Error =>
    new UnsendableMessageError(
      `${['data', ...path].join('.')} is ${what}, which JSON cannot carry. Give the route a map that leaves it out.`,
    );
  const marked = (kind: string, standIn: unknown): unknown => {
    marks.push([kind, ...path]);
    return standIn;
  };

  const convert = (value: unknown): unknown => {
    if (typeof value === 'bigint') return marked('bigint', value.toString());
    if (typeof value === 'number' && !Number.isFinite(value)) return marked('number', String(value));
    if (typeof value === 'function' || typeof value === 'symbol') throw refusal(`a ${typeof value}`);
    if (typeof value !== 'object' || value === null) return value;
    if (parents.includes(value)) throw refusal('part of a cycle');
    parents.push(value);
    const converted = convertObject(value);
    parents.pop();
    return converted;
  };

  const convertObject = (value: object): unknown => {
    if (Array.isArray(value)) return convertChildren(value);
    const tag = Object.prototype.toString.call(value);
    if (tag !== '[object Object]') {
      if (types.isDate(value) && !Number.isNaN(value.getTime())) return marked('date', value.toISOString());
      if (types.isUint8Array(value)) return marked('bytes', Buffer.from(value).toString('base64'));
      if (types.isMap(value)) return marked('map', convertChildren([...value]));
      if (types.isSet(value)) return marked('set', convertChildren([...value]));
    }
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === 'function' && !types.isDate(value)) return convert(toJSON.call(value));
    if (tag !== '[object Object]') throw refusal(types.isDate(value) ? 'an invalid Date' : `a ${tag.slice(8, -1)}`);
    return convertChildren(value);
  };

  /** Copies only what changes. */
  const convertChildren = (value: object): unknown => {
    const isArray = Array.isArray(value);
    let copy: Container | undefined;
    for (const key of isArray ? value.keys() : Object.keys(value)) {
      const child = (value as Container)[key];
      path.push(key);
      const converted = isArray && child === undefined ? marked('undefined', null) : convert(child);
      path.pop();
      if (converted !== child) (copy ??= (isArray ? [...value] : { ...value }) as Container)[key] = converted;
    }
    return copy ?? value;
  };

  return { data: convert(payload), marks };
}

/** Undoes `toJsonData`, in place. The marks come from the wire, so they may point anywhere. */
export function fromJsonData(data: unknown, marks: readonly TypeMark[]): unknown {
  const root = { data };
  for (const [kind, ...path] of marks) {
    let parent: Container = root;
    let key: string | number = 'data';
    for (const step of path) {
      const child: unknown = parent[key];
      if (typeof child !== 'object' || child === null || !Object.hasOwn(child, step)) throw markMismatch();
      [parent, key] = [child as Container, step];
    }
    parent[key] = restore(kind, parent[key]);
  }
  return root.data;
}

function restore(kind: string, standIn: unknown): unknown {
  if (typeof standIn === 'string') {
    if (kind === 'bigint' && /^-?\d+$/.test(standIn)) return BigInt(standIn);
    if (kind === 'date' && !Number.isNaN(Date.parse(standIn))) return new Date(standIn);
    if (kind === 'number') return Number(standIn);
    if (kind === 'bytes') return Buffer.from(standIn, 'base64');
  }
  if (Array.isArray(standIn)) {
    if (kind === 'map' && standIn.every(Array.isArray)) return new Map(standIn as [unknown, unknown][]);
    if (kind === 'set') return new Set(standIn);
  }
  if (kind === VERSIONED[0]) return standIn;
  if (kind === 'undefined' && standIn === null) return undefined;
  throw markMismatch();
}

function markMismatch(): Error {
  return new InvalidMessageError('Its oncommittypes attribute does not fit its data.');
}
