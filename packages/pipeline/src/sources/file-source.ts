import { fileURLToPath } from 'node:url';
import { TextDecoder } from 'node:util';
import { SourceFileError } from '../errors.js';
import { FileBytes } from './file-bytes.js';
import { FileSource, type Reader } from './source.js';

/** What every file source is given, once it is checked. */
export interface FileSettings {
  readonly path: string;
  readonly encoding: string | undefined;
  readonly maxRecordSize: number;
}

export function fileSettings(
  location: string | URL,
  { encoding, maxRecordSize = 2 ** 24 }: { encoding?: string; maxRecordSize?: number },
): FileSettings {
  const path = typeof location === 'string' ? location : fileURLToPath(location);
  if (!(maxRecordSize >= 1)) throw new TypeError(`maxRecordSize must be at least 1. Got ${maxRecordSize}.`);
  try {
    new TextDecoder(encoding);
  } catch (cause) {
    const problem = `cannot be read as '${encoding}', which is no known encoding. Use a name such as 'windows-1252'.`;
    throw new SourceFileError('INVALID_ENCODING', path, 1, problem, { cause });
  }
  return { path, encoding, maxRecordSize };
}

type Contents<T> = Omit<Reader<T>, 'close'>;

/** Opens the file anew for each run. `read` is given the hash of its bytes, if the run has checkpoints. */
export function fileSource<T>(
  path: string,
  read: (file: FileBytes, fingerprint: string | undefined) => Contents<T> | Promise<Contents<T>>,
): FileSource<T> {
  return new FileSource(async ({ fingerprint, signal }) => {
    const file = await FileBytes.open(path);
    try {
      const contents = await read(file, fingerprint ? await file.fingerprint(signal) : undefined);
      return { ...contents, close: () => file.close() };
    } catch (error) {
      await file.close();
      throw error;
    }
  });
}

export function tooLarge(file: string, line: number, maxRecordSize: number, advice = ''): SourceFileError {
  const problem = `has a record of more than ${maxRecordSize} characters. ${advice}If it is meant to be so large, raise maxRecordSize.`;
  return new SourceFileError('RECORD_TOO_LARGE', file, line, problem);
}
