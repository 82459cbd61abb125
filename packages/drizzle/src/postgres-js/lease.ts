import { TransactionSetupError } from '@oncommit/core';
import { inPollPhase } from './poll-phase.js';
import {
  checkVersion3Connection,
  isVersion3,
  type Query,
  type Sql,
  type Version3Connection,
} from './postgres-js-internals.js';

/** One connection of a postgres.js pool, which no one else gets until it is released. */
export interface Lease {
  readonly sessionId: number | undefined;
  /** Why the connection is gone, if it is. Nothing may be sent then. */
  readonly loss: unknown;
  /** A statement that runs on this connection when it is awaited. */
  unsafe: Sql['unsafe'];
  release(): void;
  destroy(): void;
}

const ATTEMPTS = 5;

export function leaseFrom(sql: Sql): Promise<Lease> {
  return isVersion3(sql) ? leaseOnVersion3(sql) : reserve(sql);
}

async function reserve(sql: Sql): Promise<Lease> {
  const reserved = await sql.reserve();
  // Only a statement tells which connection it is.
  let first: Query | undefined;
  return {
    get sessionId() {
      return first?.state?.pid;
    },
    get loss() {
      return first?.connection?.closed ?? undefined;
    },
    unsafe(...args) {
      const query = reserved.unsafe(...args);
      if (!first?.connection) first = query;
      return query;
    },
    release: () => reserved.release(),
    destroy() {
      first?.connection?.destroy();
      reserved.release();
    },
  };
}

/**
 * Version 3's `reserve()` will not do. It forgets a caller who waits while another connection closes, and once its own
 * connection has closed, it sends statements to whoever has that place in the pool next. So the connection is held as
 * `begin()` holds one, by a first statement. No one waits for that statement's answer.
 */
async function leaseOnVersion3(sql: Sql): Promise<Lease> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const lease = await new Promise<Lease | undefined>((resolve, reject) => {
      // A template goes to the pool itself, where `unsafe` may have been replaced.
      const first = sql`SELECT 1`;
      Object.assign(first.options, {
        simple: true,
        onexecute(connection: Version3Connection): boolean {
          checkVersion3Connection(connection);
          resolve(new Version3Lease(sql, connection, first));
          // The pool takes this to mean that the connection is full, and sends it no more.
          return false;
        },
      });
      // It runs without `onexecute` on a connection that is full already. And a new connection can fail with the
      // error that ended the one before it.
      const failed = (error: { code?: string }): void =>
        attempt < ATTEMPTS && error.code?.startsWith('57P0') ? resolve(undefined) : reject(error);
      const { handler } = first;
      first.handler = Object.assign(() => inPollPhase(() => handler(first)), handler);
      first.then(() => resolve(undefined), failed);
    });
    if (lease) return lease;
  }
  throw new TransactionSetupError(
    'postgres.js did not let DrizzleTransactionAdapter hold a connection. Leave its option `max_pipeline` above 0, ' +
      'and use a version that the adapter supports.',
  );
}

class Version3Lease implements Lease {
  loss: unknown;
  private readonly reservation = Object.assign(() => {}, { release: true });

  constructor(
    private readonly sql: Sql,
    private readonly connection: Version3Connection,
    private readonly first: Query,
  ) {
    connection.reserved = this.reservation;
    connection.onclose = (error) => (this.loss ??= error);
  }

  get sessionId(): number | undefined {
    return this.first.state?.pid;
  }

  unsafe(...args: Parameters<Sql['unsafe']>): Query {
    const query = this.sql.unsafe(...args);
    query.handler = () => inPollPhase(() => this.execute(query));
    return query;
  }

  /** Without the flag, the pool takes the connection back at its next answer that finds it outside a transaction. */
  release(): void {
    const last = this.sql.unsafe('SELECT 1');
    last.handler = () =>
      inPollPhase(() => {
        this.reservation.release = false;
        this.execute(last);
      });
    last.catch(() => undefined);
  }

  destroy(): void {
    // `terminate` cancels a flush just as `close` does, so it waits until any write of ours is out.
    inPollPhase(() => setImmediate(() => this.loss ?? this.connection.terminate()));
  }

  private execute(query: Query): void {
    if (this.loss) query.reject(this.loss);
    else this.connection.execute(query);
  }
}
