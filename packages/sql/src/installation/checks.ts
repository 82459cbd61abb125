import { TransactionSetupError } from '@oncommit/core';
import { checkKnown } from '@oncommit/resilience/internal';
import { untestedVersionNote } from './tested-versions.js';

/** Throws a `TypeError` if `options` has a key that is not `known`, or a `prepare` that cannot be followed. */
export function checkOptions(adapter: string, options: object | undefined, ...known: string[]): void {
  checkKnown(adapter, options, known.join(' '));
  const { prepare = false, fuseBegin } = (options ?? {}) as { prepare?: unknown; fuseBegin?: unknown };
  if (typeof prepare !== 'boolean') throw new TypeError(`${adapter} needs true or false for the option 'prepare'.`);
  if (prepare && fuseBegin === false) {
    throw new TypeError(`${adapter} cannot prepare statements with fuseBegin: false. Remove one of the two options.`);
  }
}

/** Throws `TransactionSetupError` unless each dotted path from `root` leads to a value of the stated type. */
export function checkPrivateParts(
  orm: string,
  root: object,
  parts: Readonly<Record<string, 'function' | 'object' | 'array' | 'string' | 'number' | 'boolean'>>,
): void {
  const missing = Object.entries(parts).filter(([path, type]) => typeOf(valueAt(root, path)) !== type);
  if (missing.length === 0) return;
  throw new TransactionSetupError(
    `The adapter for ${orm} relies on parts that this version of ${orm} lacks or has changed: ` +
      `${missing.map(([path, type]) => `${path} (${type})`).join(', ')}. Use a version that the adapter supports.` +
      untestedVersionNote(orm),
  );
}

function valueAt(root: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], root);
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}
