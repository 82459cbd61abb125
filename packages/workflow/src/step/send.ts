import { EndlessChainError } from '../errors.js';
import type { Message } from './instance.js';
import { receive } from './receive.js';
import type { SendResult } from './results.js';
import type { Operation, Run } from './run.js';
import { recover } from './wake.js';

/** Runs an operation as a step. `queued` replaces it when a handler sends to its own entity. */
export type Submit = (cause: 'event' | 'error', operation: Operation, queued?: Operation) => Promise<SendResult>;

/** A caller's event. With `onError`, a failure is followed by a second step, the move to that state. */
export async function send(submit: Submit, message: Message | Promise<Message>, onError = false): Promise<SendResult> {
  let latest: Run | undefined;
  try {
    return await submit(
      'event',
      async (run) => receive((latest = run), await message),
      async (run) => receive(run, await message, { noCaller: true }),
    );
  } catch (error) {
    const candidate = latest?.candidate;
    if (!onError || candidate?.transition.onError === undefined || !isFailureOfStep(error)) throw error;
    // The key stays free, so that the caller's next try is not told `duplicate` of an event that was never applied.
    const failed = { kind: 'event', message: { ...(await message), key: undefined } } as const;
    try {
      await submit('error', (run) => recover(run, failed, candidate, error));
    } catch (second) {
      if (second === error) throw error;
      throw new AggregateError([error, second], 'A step failed, and so did the move to its onError state.', {
        cause: second,
      });
    }
    throw error;
  }
}

/** A step whose commit has an unknown outcome may have happened, and an endless chain is a fault of the definition. */
function isFailureOfStep(error: unknown): boolean {
  return !(error instanceof EndlessChainError) && (error as Error | undefined)?.name !== 'CommitUnknownError';
}
