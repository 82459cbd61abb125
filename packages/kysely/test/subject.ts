import { promisify } from 'node:util';
import { KyselyTransactionAdapter } from '@oncommit/kysely';
import { queryWithCallback } from '@test/support/sockets';
import {
  CompiledQuery,
  DefaultConnectionProvider,
  Kysely,
  MysqlDialect,
  PostgresDialect,
  sql,
  SqliteDialect,
} from 'kysely';
import { privatePartsOf } from '../src/kysely-internals';

const pools = {
  postgres: (url, max) => new (require('pg').Pool)({ connectionString: url, max }).on('error', () => {}),
  mysql: (uri, connectionLimit) => require('mysql2').createPool({ uri, connectionLimit }),
  sqlite: (file) => new (require('better-sqlite3'))(file),
};

const dialects = {
  postgres: (pool) => new PostgresDialect({ pool, cursor: require('pg-cursor') }),
  mysql: (pool) => new MysqlDialect({ pool }),
  sqlite: (database) => new SqliteDialect({ database }),
};

/** Kysely as the conformance suite drives it. With `givePool`, the adapter gets the option `pool`. */
export function openKysely({ dialect, url, poolSize = 4, prepare = false }, { givePool = false, ...config }: any = {}) {
  const pool = config.dialect ? undefined : pools[dialect](url, poolSize);
  const kyselyDialect = config.dialect ?? dialects[dialect](pool);
  const db = new Kysely<any>({ dialect: kyselyDialect, ...config });
  const options = givePool ? { pool, prepare } : { prepare };
  const [early, unseen] = [db.withoutPlugins(), db.withoutPlugins()];
  const queryOnHandle = async (on, text) => (await sql.raw(text).execute(on)).rows;
  return {
    adapter: new KyselyTransactionAdapter(db, options),
    pool,
    early,
    dialect: kyselyDialect,
    query: (text) => queryOnHandle(db, text),
    insert: (name) => db.insertInto('conformance_rows').values({ name, amount: 0 }).execute(),
    queryOnHandle,
    transaction: (work) => db.transaction().execute((trx) => work((text) => queryOnHandle(trx, text))),
    async begin() {
      const trx = await db.startTransaction().execute();
      return {
        query: (text) => queryOnHandle(trx, text),
        commit: () => trx.commit().execute(),
        rollback: () => trx.rollback().execute(),
      };
    },
    secondAdapter: () => new KyselyTransactionAdapter(early, options),
    async bypass(text) {
      // Given the pool, the adapter does not reach an instance that was derived before the start.
      if (givePool) return queryOnHandle(unseen, text);
      const { driver } = privatePartsOf(db).props;
      return new DefaultConnectionProvider(driver).provideConnection((on) => on.executeQuery(CompiledQuery.raw(text)));
    },
    async onSocket(callback) {
      const connection = await (dialect === 'postgres' ? pool.connect() : promisify(pool.getConnection).call(pool));
      await queryWithCallback(connection, callback).finally(() => connection.release());
    },
    close: () => db.destroy(),
  };
}
