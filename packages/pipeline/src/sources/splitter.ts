import type { SourceFileError } from '../errors.js';
import { tooLarge } from './file-source.js';

/** The text of one record. */
export interface Piece {
  readonly text: string;
  /** The line it starts on. */
  readonly line: number;
  /** Set if it is known to be unreadable. */
  readonly error?: SourceFileError;
}

/** Cuts a file's text into records as it arrives, holding no more than one. */
export abstract class Splitter {
  /** Whether the records after a broken one can still be told apart. */
  abstract readonly recovers: boolean;
  /** The line that the text so far ends on. */
  line = 1;

  constructor(
    protected readonly file: string,
    protected readonly maxRecordSize: number,
  ) {}

  /** The records that this text completes. */
  abstract push(text: string): Iterable<Piece>;
  /** What is left at the end of the file. */
  abstract end(): Iterable<Piece>;

  protected tooLarge(line: number): SourceFileError {
    return tooLarge(this.file, line, this.maxRecordSize);
  }
}
