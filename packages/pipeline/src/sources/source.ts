import type { Position } from '../errors.js';

/** One record as it was read. If it could not be, `error` says why and `record` is its text. */
export interface Entry<T> {
  readonly record: T;
  readonly position: Position;
  readonly error?: Error;
}

export interface Reader<T> {
  /** The hash of all the source's content, if it was asked for and can be known ahead. */
  readonly fingerprint?: string;
  /** The entries that are at hand, a few at a time. Nothing is read until it is asked for. */
  readonly chunks: AsyncIterable<Iterable<Entry<T>>>;
  close(): Promise<void>;
}

export interface ReadOptions {
  readonly fingerprint: boolean;
  readonly signal: AbortSignal | undefined;
}

/** A source made by `fromCsvFile`, `fromJsonFile` or `fromJsonLinesFile`. */
export class FileSource<T> {
  /** Only carries the type. */
  declare protected readonly types: () => T;
  /** @internal */
  readonly open: (options: ReadOptions) => Promise<Reader<T>>;

  /** @internal */
  constructor(open: (options: ReadOptions) => Promise<Reader<T>>) {
    this.open = open;
  }
}

/** Where records come from. A source of your own is an iterable, or a function that is called anew for each run. */
export type Source<T> =
  | FileSource<T>
  | Iterable<T>
  | AsyncIterable<T>
  | ((signal?: AbortSignal) => Iterable<T> | AsyncIterable<T> | PromiseLike<Iterable<T> | AsyncIterable<T>>);
