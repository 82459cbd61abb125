import type { SideConnection, SqlResult } from '@oncommit/core';
import { within } from '@oncommit/core/internal';
import { CLOSE_PATIENCE, Loss } from '../loss.js';

/** The parts of a `mysql2` connection, in its callback form, that are used here. */
export interface MysqlClient {
  readonly threadId: number;
  readonly config: object;
  /** The status flags of the server's latest answer. */
  readonly serverStatus?: number;
  query(sql: string, values: unknown, callback: (error: unknown, result: unknown) => void): unknown;
  connect(callback: (error: unknown) => void): void;
  /** Readies it for its pool to destroy, where the driver needs that. It must have an error listener. */
  abandon?(): void;
  destroy(): void;
  end(callback: () => void): void;
  on(event: 'error', listener: (error: unknown) => void): unknown;
  removeListener(event: 'error', listener: (error: unknown) => void): unknown;
}

/** KILL QUERY and `max_statement_time`, which the `mariadb` driver calls fatal although the connection lives. */
const STATEMENT_STOPPED = [1317, 1969];

export function isFatal(error: { fatal?: boolean; errno?: number } | undefined): boolean {
  return error?.fatal === true && !STATEMENT_STOPPED.includes(error.errno ?? 0);
}

export function sendMysql<Result>(client: MysqlClient, sql: string, values?: readonly unknown[]): Promise<Result> {
  return new Promise((resolve, reject) => {
    client.query(sql, values, (error, result) => (error ? reject(error) : resolve(result as Result)));
  });
}

export async function queryMysql<Row>(
  client: MysqlClient,
  sql: string,
  values?: readonly unknown[],
): Promise<SqlResult<Row>> {
  const result = await sendMysql<Row[] | { affectedRows: number; info?: string }>(client, sql, values);
  if (Array.isArray(result)) return { rows: result, rowCount: result.length };
  // Without the FOUND_ROWS flag, which Sequelize turns off, `affectedRows` leaves out rows that kept their values.
  const matched = /^Rows matched: (\d+)/.exec(result.info ?? '')?.[1];
  return { rows: [], rowCount: Number(matched ?? result.affectedRows) };
}

/** Opens a connection to the same server as `client`, with its settings, outside any pool. */
export async function openMysqlSideConnection(client: MysqlClient): Promise<SideConnection> {
  let type = client.constructor;
  while (type.name.includes('Pool')) type = Object.getPrototypeOf(type);
  // By descriptors, since Knex hides the password from enumeration.
  const settings = { ...Object.getOwnPropertyDescriptors(client.config), pool: { value: undefined, writable: true } };
  const config = Object.create(Object.getPrototypeOf(client.config), settings);
  const native = new (type as new (options: { config: object }) => MysqlClient)({ config });
  const side = mysqlSideConnection(native);
  await new Promise<void>((resolve, reject) => native.connect((error) => (error ? reject(error) : resolve())));
  return side;
}

/** Wraps a connection that belongs to no pool. */
export function mysqlSideConnection(side: MysqlClient): SideConnection {
  const loss = new Loss();
  side.on('error', loss.report);
  let running = 0;
  return {
    get sessionId() {
      return side.threadId;
    },
    async query<Row>(sql: string, parameters?: readonly unknown[]) {
      running++;
      try {
        return await queryMysql<Row>(side, sql, parameters);
      } catch (error) {
        // mysql2 gives a fatal error to the running statement, and then emits nothing.
        if (isFatal(error as object)) loss.report(error);
        throw error;
      } finally {
        running--;
      }
    },
    onLost: (lost) => loss.notify(lost),
    async close() {
      loss.notify(undefined);
      // A polite end waits for the running statement and for the server, and a silent connection has neither.
      if (loss.happened || running > 0) return side.destroy();
      await within(CLOSE_PATIENCE, new Promise<void>((resolve) => side.end(() => resolve())), () => side.destroy());
    },
  };
}
