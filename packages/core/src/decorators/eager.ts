import { refusalOfDeferred } from '../common/invoke.js';

/** Refuses a result whose work has yet to run, and which the decorator would therefore not cover. */
export function eager(result: unknown, label: string, decorator: string): unknown {
  if (!refusalOfDeferred(result, label)) return result;
  throw new TypeError(
    `${label} returned an Observable or a generator, whose work ${decorator} cannot cover. Return a promise.`,
  );
}
