import type { ErrorClass } from '@oncommit/resilience';
import { causesOf } from '../common/causes.js';
import type { RollbackRule } from './transaction-options.js';

/** Turns a rule into a test of one error. */
export function compileRollbackRule(rule: RollbackRule): (error: unknown) => boolean {
  if (typeof rule === 'boolean') return () => rule;
  if (typeof rule === 'function' && !isClass(rule)) {
    return (error) => {
      try {
        return Boolean((rule as (error: unknown) => boolean)(error));
      } catch {
        // A rule that cannot judge an error must not commit the work that failed with it.
        return true;
      }
    };
  }
  const matchers = [rule].flat() as (string | ErrorClass)[];
  if (!matchers.every((matcher) => typeof matcher === 'string' || typeof matcher === 'function')) {
    throw new TypeError('rollbackOnError must be a boolean, a class, a name, a list of those, or a predicate.');
  }
  return (error) => causesOf(error).some((cause) => matchers.some((matcher) => matches(cause, matcher)));
}

function isClass(value: { prototype?: unknown; toString(): string }): boolean {
  const { prototype } = value;
  // `message` finds the built-in errors of another realm too, as under jest.
  const isError = typeof prototype === 'object' && prototype !== null && 'message' in prototype;
  return isError || /^class\b/.test(value.toString());
}

function matches(error: object, matcher: string | ErrorClass): boolean {
  if (typeof matcher !== 'string') return error instanceof matcher;
  if ((error as Error).name === matcher) return true;
  for (let type = Object.getPrototypeOf(error); type; type = Object.getPrototypeOf(type)) {
    if (type.constructor?.name === matcher) return true;
  }
  return false;
}
