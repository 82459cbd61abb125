import { fileURLToPath } from 'node:url';
import { AtomicFile } from './atomic-file.js';
import { Sink } from './sink.js';

/** What goes around the records of a file. */
interface Layout {
  readonly start: string;
  readonly between: string;
  readonly end: string;
  readonly empty: string;
}

/** Writes the records as one JSON array. The file appears, or replaces the old one, only once the run completes. */
export function toJsonFile<T>(path: string | URL): Sink<T> {
  return fileSink(path, { start: '[\n', between: ',\n', end: '\n]\n', empty: '[]\n' });
}

/** Writes one record on each line. The file appears, or replaces the old one, only once the run completes. */
export function toJsonLinesFile<T>(path: string | URL): Sink<T> {
  return fileSink(path, { start: '', between: '\n', end: '\n', empty: '' });
}

function fileSink<T>(location: string | URL, { start, between, end, empty }: Layout): Sink<T> {
  const path = typeof location === 'string' ? location : fileURLToPath(location);
  return new Sink({
    unit: 'output',
    encode,
    async open() {
      const file = await AtomicFile.create(path);
      let started = false;
      return {
        async write(texts) {
          await file.append((started ? between : start) + texts.join(between));
          started = true;
        },
        async finish() {
          await file.append(started ? end : empty);
          await file.publish();
        },
        discard: () => file.discard(),
      };
    },
  });
}

function encode(record: unknown): string {
  const text: string | undefined = JSON.stringify(record);
  if (text !== undefined) return text;
  throw new TypeError(`A record that is ${typeof record} cannot be written as JSON. Does every map return its record?`);
}
