export type { Dialect } from './dialect.js';
export { overrideMethod } from './installation/override.js';
export { SqlAdapter } from './adapter/sql-adapter.js';
export { combineAdapters } from './combine/combined-adapter.js';
export { SqlConnection, type Lender } from './sql-connection.js';

export { postgres } from './postgres/dialect.js';
export type { PgClient, PgPool, PgQueryConfig } from './postgres/pg-client.js';
export { PgConnection, type PgConnectionOptions } from './postgres/pg-connection.js';
export { openPgSideConnection } from './postgres/pg-side-connection.js';

export { mysql } from './mysql/dialect.js';
export { openMysqlSideConnection, type MysqlClient } from './mysql/mysql-client.js';
export { MysqlConnection } from './mysql/mysql-connection.js';

export { sqlite } from './sqlite/dialect.js';
export { SqliteConnection, type SqliteDatabase } from './sqlite/sqlite-connection.js';
