import type { SideConnection } from '@oncommit/core';
import { PgConnection, type Lender } from '@oncommit/sql';
import { drivers } from '@oncommit/sql/kit';
import { leaseFrom, type Lease } from './lease.js';
import { PostgresJsClient, type OrmResult, type OrmStatement } from './postgres-js-client.js';
import type { Query, Sql } from './postgres-js-internals.js';

/** A borrowed connection of postgres.js. BEGIN is held back until the first statement, but travels by itself. */
export class PostgresJsConnection extends PgConnection {
  declare readonly native: PostgresJsClient;

  constructor(sql: Sql, lease: Lease, log: Lender['log']) {
    super(new PostgresJsClient(sql, lease), { log, release: (broken) => (broken ? lease.destroy() : lease.release()) });
  }

  override get transactionEnded(): boolean {
    return super.transactionEnded || this.native.endedByScript;
  }

  /** Runs a copy of `query` here, and resolves to what `query` would. */
  async run(query: Query): Promise<unknown> {
    const statement: OrmStatement = { text: query.strings[0], query };
    return ((await this.send(statement)) as OrmResult).original;
  }

  override commitUnsent(error: unknown): boolean {
    return error === this.native.unsent || super.commitUnsent(error);
  }

  override interrupt(): Promise<void> {
    return this.native.cancel();
  }
}

/** It is a variable so that neither the compiler nor a bundler looks for a package that most users do not have. */
const PACKAGE = 'postgres';

/** Opens a pool of one with the settings of `model`, as postgres.js does for its own `listen`. */
export async function openPostgresJsSideConnection(model: Sql): Promise<SideConnection> {
  const { default: postgres } = (await import(PACKAGE)) as { default: (options: object) => Sql };
  let client: PostgresJsClient | undefined;
  const sql = postgres({
    ...model.options,
    max: 1,
    idle_timeout: null,
    max_lifetime: null,
    onnotify: (channel: string, payload: string) => client?.emit('notification', { channel, payload } as never),
    onclose: () =>
      client?.emit('error', new Error('PostgreSQL closed a connection that oncommit keeps beside the pool.') as never),
  });
  const end = (): Promise<void> => sql.end({ timeout: 0 });
  try {
    client = new PostgresJsClient(sql, await leaseFrom(sql));
    const side = drivers.pg.asSideConnection?.(Object.assign(client, { end })) as SideConnection;
    // The first answer tells the session's id.
    await side.query('SELECT 1');
    return side;
  } catch (error) {
    await end();
    throw error;
  }
}
