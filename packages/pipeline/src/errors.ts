import type { PipelineResult } from './result.js';

/** Where a record is in its source. */
export interface Position {
  /** Counts records from 0. */
  readonly index: number;
  readonly file?: string;
  /** The line that the record starts on, from 1. */
  readonly line?: number;
}

/** The base of every pipeline error. */
export abstract class PipelineError extends Error {
  /** Stable across releases, unlike the message. */
  abstract readonly code: string;
}

/** A run ended early. `cause` says why, and `result` how far it got. */
export class PipelineRunError extends PipelineError {
  override readonly name = 'PipelineRunError';
  readonly code: 'PIPELINE_FAILED' | 'PIPELINE_ABORTED';

  constructor(
    readonly result: PipelineResult,
    cause: unknown,
    /** The record that stopped the run, if one did. */
    readonly position?: Position,
  ) {
    const aborted = result.status === 'aborted';
    // An error of the file names its own place.
    const place =
      position && !(cause instanceof SourceFileError || cause instanceof CsvFileError)
        ? ` at ${describe(position)}`
        : '';
    const reason = (cause as Error | undefined)?.message ?? String(cause);
    super(
      `The pipeline '${result.name}' ${aborted ? 'was aborted' : 'stopped'}${place}, ` +
        `with ${result.counts.loaded} loaded: ${reason}`,
      { cause },
    );
    this.code = aborted ? 'PIPELINE_ABORTED' : 'PIPELINE_FAILED';
  }
}

function describe({ index, file, line }: Position): string {
  return file === undefined ? `the record of index ${index}` : `${file}:${line}`;
}

/** A file, or one record in it, cannot be read as it stands. */
export class SourceFileError extends PipelineError {
  override readonly name = 'SourceFileError';

  constructor(
    readonly code: 'INVALID_JSON' | 'INVALID_ENCODING' | 'RECORD_TOO_LARGE' | 'UNSAFE_INTEGER',
    readonly file: string,
    readonly line: number,
    problem: string,
    options?: ErrorOptions,
  ) {
    super(`${file}:${line} ${problem}`, options);
  }
}

/** A CSV file's header, or one row or value in it, cannot be read as it stands. */
export class CsvFileError extends PipelineError {
  override readonly name = 'CsvFileError';

  constructor(
    readonly code: 'INVALID_CSV' | 'INVALID_HEADER' | 'INVALID_VALUE' | 'AMBIGUOUS_CSV',
    readonly file: string,
    readonly line: number,
    problem: string,
    /** The column at fault, if one is. */
    readonly column?: string,
  ) {
    super(`${file}:${line} ${problem}`);
  }
}

/** The stored checkpoint does not fit this run. Nothing more was loaded. */
export class CheckpointError extends PipelineError {
  override readonly name = 'CheckpointError';

  constructor(
    readonly code: 'SOURCE_CHANGED' | 'CHECKPOINT_MOVED',
    message: string,
  ) {
    super(message);
  }
}
