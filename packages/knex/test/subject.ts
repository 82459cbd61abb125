import { KnexTransactionAdapter } from '@oncommit/knex';
import { queryWithCallback } from '@test/support/sockets';
import createKnex from 'knex';
import { satisfies } from 'semver';
import Runner from 'knex/lib/execution/runner';

const DEFAULT_CLIENTS = { postgres: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' };

function connectionOf(dialect, url) {
  if (dialect === 'sqlite') return { filename: url };
  const { hostname: host, port, username: user, password, pathname } = new URL(url);
  return { host, port: Number(port), user: user || undefined, password, database: pathname.slice(1) };
}

/** Knex as the conformance suite drives it. */
/** The client `mariadb` and the option `connectionPool` came with it. `npm run test:matrix` also runs older versions. */
export const isKnex33 = satisfies(require('knex/package.json').version, '>=3.3.0');

export function openKnex({ dialect, url, poolSize = 4, prepare = false }, config: any = {}) {
  const knex = createKnex({
    client: DEFAULT_CLIENTS[dialect],
    connection: connectionOf(dialect, url),
    pool: dialect === 'sqlite' ? undefined : { min: 0, max: poolSize },
    useNullAsDefault: true,
    log: { warn() {} },
    ...config,
  });
  const rowsOf = (result) => ({ postgres: result.rows, mysql: result[0], sqlite: result })[dialect];
  const queryOnHandle = (on, sql) => on.raw(sql).then(rowsOf);
  return {
    adapter: new KnexTransactionAdapter(knex, { prepare }),
    query: (sql) => queryOnHandle(knex, sql),
    insert: (name) => knex('conformance_rows').insert({ name, amount: 0 }),
    queryOnHandle,
    transaction: (work) => knex.transaction((trx) => work((sql) => queryOnHandle(trx, sql))),
    async begin() {
      const trx = await knex.transaction();
      return { query: (sql) => queryOnHandle(trx, sql), commit: () => trx.commit(), rollback: () => trx.rollback() };
    },
    secondAdapter: () => new KnexTransactionAdapter(knex, { prepare }),
    // A runner that the adapter has not seen.
    bypass: (sql) => new Runner(knex.client, knex.raw(sql)).run(),
    stream: (sql) => knex.raw(sql).stream(),
    async onSocket(callback) {
      const connection = await knex.client.acquireConnection();
      await queryWithCallback(connection, callback).finally(() => knex.client.releaseConnection(connection));
    },
    close: () => knex.destroy(),
  };
}
