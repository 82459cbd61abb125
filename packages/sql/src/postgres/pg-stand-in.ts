import type { PgClient, PgQueryConfig, PgResult } from './pg-client.js';
import type { PgConnection } from './pg-connection.js';
import { boundQueryOf } from './send-query.js';

type Callback = (error: unknown, result?: PgResult) => void;

/** Stands in for every form of `client.query`, so that an ORM's statement carries the commands that are held back. */
export function queryPg(
  connection: PgConnection,
  query: string | PgQueryConfig,
  values?: readonly unknown[] | Callback,
  callback?: Callback,
): unknown {
  if (typeof values === 'function') return queryPg(connection, query, undefined, values);
  // A cursor cannot carry them, so its caller has flushed them.
  if (typeof query === 'object' && query.submit) return connection.native.query(query);
  const sending = connection.send(query, values);
  return callback ? void sending.then((result) => callback(null, result), callback) : sending;
}

/** A view of `client` that keeps its present `query`, for a client whose `query` is about to be replaced. */
export function undivertedPgClient(client: PgClient): PgClient {
  const methods = client as unknown as Record<string, (() => unknown) | undefined>;
  // Configurable, or a proxy of the view could not replace them.
  const bound = ['query', 'on', 'removeListener', 'end'].map((name) => [
    name,
    { value: name === 'query' ? boundQueryOf(client) : methods[name]?.bind(client), configurable: true },
  ]);
  return Object.create(client, Object.fromEntries(bound));
}
