import { ignore, unlessAborted } from '@oncommit/resilience/internal';
import { FileSource, type Entry, type Reader, type ReadOptions, type Source } from './source.js';

export async function openSource<T>(source: Source<T>, options: ReadOptions): Promise<Reader<T>> {
  if (source instanceof FileSource) return source.open(options);
  const { signal } = options;
  const records = typeof source === 'function' ? await unlessAborted(Promise.resolve(source(signal)), signal) : source;
  // A string is iterable too, and would be read letter by letter.
  if (typeof records === 'object' && records !== null) {
    if (Symbol.asyncIterator in records) return readAsync(records, signal);
    if (Symbol.iterator in records) return { chunks: oneChunk(records), close: async () => {} };
  }
  throw new TypeError(
    'A source must be an array, an iterable, a stream, or a function that returns one. ' +
      'For a file, use fromCsvFile(path), fromJsonFile(path) or fromJsonLinesFile(path).',
  );
}

async function* oneChunk<T>(records: Iterable<T>): AsyncIterable<Iterable<Entry<T>>> {
  yield (function* () {
    let index = 0;
    for (const record of records) yield { record, position: { index: index++ } };
  })();
}

function readAsync<T>(records: AsyncIterable<T>, signal: AbortSignal | undefined): Reader<T> {
  const iterator = records[Symbol.asyncIterator]();
  let waiting = false;

  async function* chunks(): AsyncIterable<Entry<T>[]> {
    for (let index = 0; ; index++) {
      waiting = true;
      const next = await unlessAborted(Promise.resolve(iterator.next()), signal);
      waiting = false;
      if (next.done) return;
      yield [{ record: next.value, position: { index } }];
    }
  }

  const stream = records as Partial<Pick<NodeJS.ReadStream, 'on' | 'destroy'>>;
  // A stream that fails before its first read would end the process. That read still reports the error.
  stream.on?.('error', ignore);
  async function close(): Promise<void> {
    stream.destroy?.();
    const closing = Promise.resolve(iterator.return?.()).catch(ignore);
    // An iterator that is stuck in `next` would never finish closing, so it is not waited for.
    if (!waiting) await closing;
  }

  return { chunks: chunks(), close };
}
