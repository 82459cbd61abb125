import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import { finished, type Readable } from 'node:stream';
import type { SqlConnection } from '../sql-connection.js';

/** Makes a stream call its listeners in the calling code's transaction. By itself it uses its socket's context. */
export function bindToCaller<Stream extends EventEmitter>(stream: Stream): Stream {
  const emit = AsyncResource.bind(stream.emit.bind(stream));
  return Object.defineProperty(stream, 'emit', { value: emit, configurable: true, writable: true });
}

/** Waits until a driver's stream has let go of its connection. If the connection dies, the reader gets the error. */
export async function untilRead(stream: Readable, connection: SqlConnection): Promise<void> {
  const unwatch = connection.watchForLoss((loss) => {
    stream.destroy(loss as Error);
    // Destroying waits for the dead server's answer, and would never tell the reader.
    stream.emit('error', loss);
  });
  const error = await new Promise<unknown>((ended) => finished(stream, ended));
  unwatch();
  // A reader that stops early leaves the transaction whole; only an error of the database does not.
  if (error && connection.isRefusal(error)) throw error;
}
