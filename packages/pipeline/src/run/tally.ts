import type { Position } from '../errors.js';
import type { Entry } from '../sources/source.js';
import type { PipelineCounts } from '../result.js';
import type { RunOptions } from './run-options.js';

/** Counts the records of one run, and has `onError` decide on those that fail. */
export class Tally {
  readonly counts: PipelineCounts = { extracted: 0, transformed: 0, filtered: 0, loaded: 0, failed: 0 };
  /** The record that ended the run. */
  stoppedAt: Position | undefined;

  constructor(private readonly options: RunOptions) {}

  /** Resolves if the record is to be skipped. */
  async fail(error: unknown, { record, position }: Entry<unknown>): Promise<void> {
    const { onError = 'stop', signal } = this.options;
    // After an abort, a step or sink may throw because of the signal, and its record is not to blame.
    signal?.throwIfAborted();
    this.counts.failed++;
    this.stoppedAt = position;
    const action = typeof onError === 'function' ? await onError(error, record, position) : onError;
    if (action !== 'skip') throw error;
    this.stoppedAt = undefined;
  }
}
