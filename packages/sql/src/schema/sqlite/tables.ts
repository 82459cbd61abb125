import { sql } from '../statements/fragment.js';
import { createTableThenIndexes, type TableDialect } from '../statements/table-dialect.js';

/** A transaction holds the whole database, so neither rows nor migrations need a lock of their own. */
export const sqliteTables: TableDialect = {
  quoteMark: '"',
  columnTypes: { exact: 'text', text: 'text', serial: 'integer PRIMARY KEY AUTOINCREMENT' },
  clock: `CAST(round((julianday('now') - 2440587.5) * 86400000) AS integer)`,
  forUpdate: '',
  refusesRacingWrites: false,
  schemas: undefined,

  bind(value, parameters) {
    parameters.push(value);
    return '?';
  },
  insertIfAbsent: (table, columns, values) =>
    sql`INSERT INTO ${table} (${columns}) VALUES (${values}) ON CONFLICT DO NOTHING`,

  createTable: createTableThenIndexes,
  findTable: (_schema, name) => sql`SELECT NULL AS found_in FROM sqlite_master WHERE name = ${name}`,
  async underMigrationLock(_query, _schema, work) {
    await work();
    return true;
  },
  deniedCodes: ['SQLITE_READONLY', 'SQLITE_READONLY_DIRECTORY'],
  alreadyAppliedCodes: [],
};
