import { connect } from 'node:net';
import { promisify } from 'node:util';
import type { PgClient } from './pg-client.js';

interface NativeClient {
  cancel(done: (error?: unknown) => void): void;
}

const CANCEL_REQUEST_CODE = 80877102;
const PATIENCE = 1000;

/**
 * Asks the server to stop a client's statement. Unlike `pg_cancel_backend` it needs no login and no free connection,
 * and passes through PgBouncer. The server closes the socket once it has signalled the backend.
 */
export function requestCancel(client: PgClient): Promise<void> {
  const { host, port, processID, secretKey, native } = client as PgClient & { native?: Partial<NativeClient> };
  // Under pg-native only libpq knows the key.
  if (native?.cancel) return promisify(native.cancel).call(native);
  if (host === undefined || port === undefined || processID == null || secretKey == null) return Promise.resolve();
  const packet = Buffer.alloc(16);
  [packet.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((word, at) => packet.writeInt32BE(word, at * 4));
  return new Promise((resolve, reject) => {
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.setTimeout(PATIENCE, () => socket.destroy());
    socket.on('error', reject).on('close', resolve).resume().write(packet);
  });
}
