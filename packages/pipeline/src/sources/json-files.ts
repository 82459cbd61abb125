import { checkKnown } from '@oncommit/resilience/internal';
import { SourceFileError } from '../errors.js';
import { ArraySplitter } from './array-splitter.js';
import type { FileBytes } from './file-bytes.js';
import { fileSettings, fileSource } from './file-source.js';
import { textOf, UndecodableError } from './file-text.js';
import { LineSplitter } from './line-splitter.js';
import { parseRecord } from './parse-record.js';
import type { Entry, FileSource } from './source.js';
import type { Piece, Splitter } from './splitter.js';

export interface JsonFileOptions<T = unknown> {
  /** For a file that is neither UTF-8 nor UTF-16, as in `'windows-1252'`. A byte-order mark overrules it. */
  encoding?: string;
  /** In characters. Default 16,777,216. */
  maxRecordSize?: number;
  /** Parses the text of one record, in place of `JSON.parse`. */
  parse?: (text: string) => T;
}

/** Reads the elements of the array that a JSON file holds, without holding the file in memory. */
export function fromJsonFile<T = unknown>(path: string | URL, options?: JsonFileOptions<T>): FileSource<T> {
  return jsonSource(path, ArraySplitter, options);
}

/** Reads a JSON Lines file: one record on each line that is not blank. */
export function fromJsonLinesFile<T = unknown>(path: string | URL, options?: JsonFileOptions<T>): FileSource<T> {
  return jsonSource(path, LineSplitter, options);
}

function jsonSource<T>(
  location: string | URL,
  Format: new (file: string, maxRecordSize: number) => Splitter,
  options: JsonFileOptions<T> = {},
): FileSource<T> {
  checkKnown('A file source', options, 'encoding maxRecordSize parse');
  const { path, maxRecordSize } = fileSettings(location, options);
  return fileSource(path, (file, fingerprint) => ({
    fingerprint,
    chunks: entriesOf(file, new Format(path, maxRecordSize), options),
  }));
}

async function* entriesOf<T>(
  bytes: FileBytes,
  splitter: Splitter,
  options: JsonFileOptions<T>,
): AsyncIterable<Iterable<Entry<T>>> {
  const file = bytes.path;
  let index = 0;

  function* parsed(pieces: Iterable<Piece>): Iterable<Entry<T>> {
    for (const piece of pieces) yield entryOf(piece);
  }

  function entryOf(piece: Piece): Entry<T> {
    const position = { index: index++, file, line: piece.line };
    try {
      if (piece.error) throw piece.error;
      return { record: parseRecord(piece, file, options.parse) as T, position };
    } catch (thrown) {
      const error = thrown as SourceFileError;
      if (error.code === 'INVALID_JSON' && !splitter.recovers) throw error;
      return { record: piece.text as T, position, error };
    }
  }

  try {
    for await (const text of textOf(bytes, options.encoding)) yield parsed(splitter.push(text));
  } catch (error) {
    if (!(error instanceof UndecodableError)) throw error;
    throw new SourceFileError('INVALID_ENCODING', file, splitter.line, error.message);
  }
  yield parsed(splitter.end());
}
