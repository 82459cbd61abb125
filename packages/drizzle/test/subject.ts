import { Readable } from 'node:stream';
import { DrizzleTransactionAdapter } from '@oncommit/drizzle';
import { sql } from 'drizzle-orm';
import * as mysql from 'drizzle-orm/mysql-core';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';

const NAME = 'conformance_rows';

export const tables = {
  postgres: pg.pgTable(NAME, { name: pg.varchar().primaryKey(), amount: pg.integer() }),
  mysql: mysql.mysqlTable(NAME, { name: mysql.varchar({ length: 255 }).primaryKey(), amount: mysql.int() }),
  sqlite: sqlite.sqliteTable(NAME, { name: sqlite.text().primaryKey(), amount: sqlite.integer() }),
};

const drivers = { postgres: 'node-postgres', mysql: 'mysql2', sqlite: 'better-sqlite3' };

const clients = {
  postgres: (url, max) => new (require('pg').Pool)({ connectionString: url, max }).on('error', () => {}),
  mysql: (uri, connectionLimit) => require('mysql2/promise').createPool({ uri, connectionLimit }),
  sqlite: (file) => new (require('better-sqlite3'))(file),
};

export function createDrizzle({ dialect, url, poolSize = 4 }, config: any = {}) {
  const { drizzle } = require(`drizzle-orm/${drivers[dialect]}`);
  const client = config.client ?? clients[dialect](url, poolSize);
  return drizzle({ client, schema: { rows: tables[dialect] }, mode: 'planetscale', ...config });
}

const raw = {
  postgres: (db, text) => db.execute(sql.raw(text)).then(({ rows }) => rows),
  mysql: (db, text) => db.execute(sql.raw(text)).then(([rows]) => rows),
  // A prepared query is the one way to send raw SQL that can wait outside a transaction too.
  sqlite: async (db, text) =>
    db.session.prepareQuery({ sql: text, params: [] }, undefined, /^\s*SELECT/i.test(text) ? 'all' : 'run').execute(),
};

/** Drizzle's own methods, as they are on its classes. */
const bypass = (dialect, { session }, text) => {
  const native = Object.getPrototypeOf(session);
  if (dialect !== 'sqlite') return native.transaction.call(session, (tx) => tx.execute(sql.raw(text)));
  return native.prepareQuery.call(session, { sql: text, params: [] }, undefined, 'run').run();
};

async function onSocket(dialect, pool, callback) {
  const pooled = await (dialect === 'postgres' ? pool.connect() : pool.getConnection());
  const native = dialect === 'postgres' ? pooled : pooled.connection;
  await new Promise((done) => native.query('SELECT 1', () => done(callback()))).finally(() => pooled.release());
}

/** Drizzle as the conformance suite drives it. */
export function openDrizzle(settings, db = createDrizzle(settings)) {
  const { dialect } = settings;
  return {
    adapter: new DrizzleTransactionAdapter<any>(db),
    query: (text) => raw[dialect](db, text),
    insert: (name) => db.insert(tables[dialect]).values({ name, amount: 0 }),
    queryOnHandle: raw[dialect],
    transaction: (work) => db.transaction(async (tx) => work((text) => raw[dialect](tx, text))),
    secondAdapter: () => new DrizzleTransactionAdapter<any>(db),
    bypass: (text) => bypass(dialect, db, text),
    stream: (text) => Readable.from(db.session.prepareQuery({ sql: text, params: [] }).iterator()),
    onSocket: (callback) => onSocket(dialect, db.$client, callback),
    close: async () => (dialect === 'sqlite' ? db.$client.close() : db.$client.end()),
  };
}
