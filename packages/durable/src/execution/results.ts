import { decodeValue } from '@oncommit/outbox/internal';
import { decodeError, StepFailedError } from '../errors.js';
import type { Entry } from '../store/store.js';
import type { Call, CallOf } from './call.js';
import type { Children } from './children.js';
import type { Waits } from './waits.js';

type Result = PromiseSettledResult<unknown>;

/**
 * What a finished step gives: always a fresh copy of its record, so the first pass sees what a replay will. The usual
 * kinds take no promise, since a replay does this for every step of the run.
 */
export function resultOf(call: Call, entry: Entry, waits: Waits, children: Children): Result | Promise<Result> {
  switch (call.request.kind) {
    case 'sleep':
      return { status: 'fulfilled', value: undefined };
    case 'wait':
      return waits.resultOf(call as CallOf<'wait'>, entry).then((value) => ({ status: 'fulfilled', value }));
    case 'child':
    case 'map':
      return children.resultOf(call as CallOf<'child' | 'map'>, entry);
    default:
      if (entry.state === 'done') return { status: 'fulfilled', value: decodeValue(entry.value as string) };
      return { status: 'rejected', reason: new StepFailedError(call.name, decodeError(entry.value)) };
  }
}
