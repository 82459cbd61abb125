import type { SideConnection } from '@oncommit/core';
import { within } from '@oncommit/core/internal';
import { CLOSE_PATIENCE, Loss } from '../loss.js';
import type { PgClient, PgPool } from './pg-client.js';
import { toSqlResult } from './pg-connection.js';

/** Wraps a connected client that belongs to no pool. */
export function pgSideConnection(client: PgClient & { end(): Promise<void> }): SideConnection {
  const loss = new Loss();
  client.on?.('error', loss.report);
  return {
    get sessionId() {
      return client.processID ?? undefined;
    },
    query: async (sql, parameters) => toSqlResult(await client.query(sql, parameters)),
    async listen(channel, notified) {
      client.on?.('notification', (message: { channel: string; payload?: string }) => {
        if (message.channel === channel) notified(message.payload ?? '');
      });
      await client.query(`LISTEN "${channel.replaceAll('"', '""')}"`);
    },
    onLost: (lost) => loss.notify(lost),
    close() {
      loss.notify(undefined);
      const socket = client.connection?.stream as { destroy?(): void } | undefined;
      return within(CLOSE_PATIENCE, client.end(), () => socket?.destroy?.());
    },
  };
}

/** Opens a client as `pool` would, with the user's set-up hooks, but outside it. */
export async function openPgSideConnection(pool: PgPool): Promise<SideConnection> {
  const client = new pool.Client(pool.options as never);
  const side = pgSideConnection(client);
  try {
    await client.connect();
    await pool.options.onConnect?.(client as never);
    pool.emit('connect', client);
    return side;
  } catch (error) {
    client.end().catch(() => undefined);
    throw error;
  }
}
