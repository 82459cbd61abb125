import { Readable } from 'node:stream';
import { DrizzleTransactionAdapter } from '@oncommit/drizzle';
import * as orm from 'drizzle-orm';
import * as mysql from 'drizzle-orm/mysql-core';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';

const { sql, defineRelations } = orm as any;

export const isDrizzle1 = defineRelations !== undefined;

const NAME = 'conformance_rows';

export const tables = {
  postgres: pg.pgTable(NAME, { name: pg.varchar().primaryKey(), amount: pg.integer() }),
  mysql: mysql.mysqlTable(NAME, { name: mysql.varchar({ length: 255 }).primaryKey(), amount: mysql.int() }),
  sqlite: sqlite.sqliteTable(NAME, { name: sqlite.text().primaryKey(), amount: sqlite.integer() }),
};

const DRIVERS = { postgres: 'node-postgres', mysql: 'mysql2', sqlite: 'better-sqlite3' };

const clients = {
  'postgres-js': (url, max) => postgresJs(url, { max }),
  'node-postgres': (url, max) => new (require('pg').Pool)({ connectionString: url, max }).on('error', () => {}),
  mysql2: (uri, connectionLimit) => require('mysql2/promise').createPool({ uri, connectionLimit }),
  'better-sqlite3': (file) => new (require('better-sqlite3'))(file),
};

export function postgresJs(url, options = {}) {
  const loaded = require('postgres');
  return (loaded.default ?? loaded)(url, { onnotice() {}, backoff: 0, ...options });
}

export function createDrizzle({ dialect, url, poolSize = 4, driver: asked = '' }, config: any = {}) {
  const driver = asked === 'postgres-js' ? asked : DRIVERS[dialect];
  const { drizzle } = require(`drizzle-orm/${driver}`);
  const { client = clients[driver](url, poolSize), schema = { rows: tables[dialect] } } = config;
  const described = isDrizzle1 ? { relations: defineRelations(schema) } : { schema, mode: 'planetscale' };
  return drizzle({ ...config, ...described, client });
}

const prepareRaw = (session, text, method, { prepareQuery } = session) => {
  const query = { sql: text, params: [] };
  const how = isDrizzle1 ? [method === 'run' ? 'raw' : 'objects', false, method] : [undefined, method];
  return prepareQuery.call(session, query, ...(method ? how : how.slice(0, 1)));
};

const raw = {
  postgres: (db, text) => db.execute(sql.raw(text)).then((result) => result.rows ?? [...result]),
  mysql: (db, text) => db.execute(sql.raw(text)).then(([rows]) => rows),
  // A prepared query is the one way to send raw SQL that can wait outside a transaction too.
  sqlite: async (db, text) => prepareRaw(db.session, text, /^\s*SELECT/i.test(text) ? 'all' : 'run').execute(),
};

/** Drizzle's own methods, as they are on its classes. */
const bypass = (dialect, { session }, text) => {
  const native = Object.getPrototypeOf(session);
  if (dialect !== 'sqlite') return native.transaction.call(session, (tx) => tx.execute(sql.raw(text)));
  return prepareRaw(session, text, 'run', native).run();
};

async function onSocket(dialect, pool, callback) {
  const pooled = await (dialect === 'postgres' ? pool.connect() : pool.getConnection());
  const native = dialect === 'postgres' ? pooled : pooled.connection;
  await new Promise((done) => native.query('SELECT 1', () => done(callback()))).finally(() => pooled.release());
}

/** Drizzle as the conformance suite drives it. */
export function openDrizzle(settings, db = createDrizzle(settings)) {
  const { dialect, prepare } = settings;
  return {
    adapter: new DrizzleTransactionAdapter<any>(db, { prepare }),
    query: (text) => raw[dialect](db, text),
    insert: (name) => db.insert(tables[dialect]).values({ name, amount: 0 }),
    queryOnHandle: raw[dialect],
    transaction: (work) => db.transaction(async (tx) => work((text) => raw[dialect](tx, text))),
    secondAdapter: () => new DrizzleTransactionAdapter<any>(db, { prepare }),
    bypass: (text) => bypass(dialect, db, text),
    stream: (text) => Readable.from(prepareRaw(db.session, text, undefined).iterator()),
    onSocket: (callback) => onSocket(dialect, db.$client, callback),
    close: async () => (dialect === 'sqlite' ? db.$client.close() : db.$client.end()),
  };
}
