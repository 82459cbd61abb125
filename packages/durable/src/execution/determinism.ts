import { isDeepStrictEqual } from 'node:util';
import { quote, toStoredError } from '../errors.js';
import type { Execution } from './execution.js';

/** How a replay differs from the execution that made its record, if it does. It completes "A replay ...". */
export function differenceOf(first: Execution, replay: Execution): string | undefined {
  const [before, after] = [first, replay].map(({ calls }) => [...calls.values()].map(({ name }) => quote(name))) as [
    string[],
    string[],
  ];
  for (let index = 0; index < Math.max(before.length, after.length); index++) {
    if (before[index] === after[index]) continue;
    return `came to ${after[index] ?? 'no step'} where the first pass came to ${before[index] ?? 'no step'}`;
  }
  return isDeepStrictEqual(endOf(first), endOf(replay)) ? undefined : 'returned or threw something else';
}

function endOf({ outcome }: Execution): unknown {
  return outcome?.status === 'rejected' ? { error: toStoredError(outcome.reason) } : outcome;
}
