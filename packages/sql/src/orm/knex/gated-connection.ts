import { finished, type Readable, type Writable } from 'node:stream';
import type { Gate } from '@oncommit/core';
import { PgConnection } from '../../postgres/pg-connection.js';
import type { SqlAdapter } from '../../adapter/sql-adapter.js';
import { Cancellation } from '../cancellation.js';
import { nativeOf, type DriverConnection } from '../drivers.js';
import { queryPg } from '../../postgres/pg-stand-in.js';
import type { PooledConnection } from './knex-internals.js';

/**
 * What Knex's runner holds in place of a connection. Each statement gets a real one when its turn comes. No method is
 * named like a driver's, so a Knex that took this for the driver's connection would fail at once, and not hang.
 */
export class GatedConnection extends Cancellation {
  constructor(
    private readonly adapter: SqlAdapter<unknown, DriverConnection>,
    readonly gate: Gate<DriverConnection>,
  ) {
    super();
  }

  sendQuery(sql: string, send: (connection: object) => Promise<unknown>): Promise<unknown> {
    return this.adapter.send(this.gate, sql, (lent) => this.run(lent, () => send(knexConnectionOf(lent))));
  }

  /** Knex's own promise never settles if the reader stops early, so the streams are watched instead. */
  async sendStream(sql: string, into: Writable, send: (connection: object) => Promise<unknown>): Promise<void> {
    let started = false;
    let piped = false;
    const read = async (lent: DriverConnection): Promise<void> => {
      await lent.flush();
      if (into.destroyed) return;
      let unwatchLoss!: () => void;
      const error = await new Promise<unknown>((ended) => {
        unwatchLoss = lent.watchForLoss((loss) => {
          into.destroy(loss as Error);
          ended(loss);
        });
        // Knex destroys the driver's stream once `into` has closed, and the connection is busy until that is done.
        const unwatch = finished(into, { readable: false }, ended);
        into.once('pipe', (source: Readable) => {
          piped = true;
          unwatch();
          finished(source, ended);
        });
        send(knexConnectionOf(lent)).catch(ended);
        started = true;
      });
      unwatchLoss();
      // With no source, nothing else would tell the reader.
      if (error && !piped) into.destroy(error as Error);
      // Only an error of the database harms the transaction.
      if (error && lent.isRefusal(error)) throw error;
    };
    await this.adapter.send(this.gate, sql, read, { streaming: true }).catch((error) => {
      if (!started) into.destroy(error);
      throw error;
    });
  }
}

function knexConnectionOf(connection: DriverConnection): object {
  if (!(connection instanceof PgConnection)) return nativeOf(connection);
  const { __knexUid, __knexTxId } = connection.native as PooledConnection;
  return { __knexUid, __knexTxId, query: queryPg.bind(undefined, connection) };
}
