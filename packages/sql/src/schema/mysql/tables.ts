import { raw, sql, type Sql } from '../statements/fragment.js';
import { createTableSql, type TableDialect } from '../statements/table-dialect.js';

const LOCK_SECONDS = 600;
/** Text that reads the same under every `sql_mode` and connection charset. */
const PLAIN = /^[\w .:-]*$/;

function inHex(text: string): string {
  return `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;
}

/** A name for GET_LOCK, which has 64 characters and holds for the whole server. */
export function mysqlLockName(schema: string | undefined, purpose: string): Sql {
  return sql`CONCAT('oncommit', SHA2(CONCAT(${schema ?? raw('DATABASE()')}, ' ', ${purpose}), 224))`;
}

export const mysqlTables: TableDialect = {
  quoteMark: '`',
  // Binary types are the only ones that ignore neither case, accents nor trailing spaces on every server.
  columnTypes: { exact: 'varbinary(1020)', text: 'longblob', serial: 'bigint NOT NULL AUTO_INCREMENT PRIMARY KEY' },
  clock: `(TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(3)) DIV 1000)`,
  forUpdate: 'FOR UPDATE',
  refusesRacingWrites: false,
  schemas: { find: (schema) => sql`SELECT 1 FROM information_schema.schemata WHERE schema_name = ${schema}` },
  scripts: {
    // Only MariaDB reads these comments.
    probe: `/*M! BEGIN NOT ATOMIC DECLARE one integer DEFAULT 1; SELECT one; */ SELECT 2 /*M! ; END */`,
    literal: (value) => (typeof value === 'number' ? `(${value})` : PLAIN.test(value) ? `'${value}'` : inHex(value)),
  },

  bind(value, parameters) {
    // The drivers escape on the client, where they can only guess at the server's settings.
    if (typeof value === 'string' && !PLAIN.test(value)) return inHex(value);
    parameters.push(value);
    return '?';
  },
  decodeRow(row) {
    for (const column in row) {
      const value = row[column];
      if (!ArrayBuffer.isView(value)) continue;
      row[column] = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString();
    }
  },
  insertIfAbsent: (table, columns, values) => sql`INSERT IGNORE INTO ${table} (${columns}) VALUES (${values})`,

  createTable(names, name, columns, indexes) {
    const inline = indexes.map(([index, on]) => `INDEX ${names.quote(index)} (${on})`);
    return [`${createTableSql(names.table(name), [...columns, ...inline])} ENGINE = InnoDB ROW_FORMAT = DYNAMIC`];
  },
  findTable: (schema, name) =>
    sql`SELECT ${schema ?? raw('DATABASE()')} AS found_in FROM information_schema.tables
      WHERE table_schema = ${schema ?? raw('DATABASE()')} AND table_name = ${name}`,

  commitsAtDdl: true,
  async underMigrationLock(query, schema, work) {
    const name = mysqlLockName(schema, 'migration');
    const [row] = await query<{ locked: unknown }>(sql`SELECT GET_LOCK(${name}, ${LOCK_SECONDS}) AS locked`);
    if (Number(row?.locked) !== 1) return false;
    await work().finally(() => query(sql`SELECT RELEASE_LOCK(${name})`));
    return true;
  },
  // Access denied to a database, a table or a column, and a missing global privilege.
  deniedCodes: ['1044', '1142', '1143', '1227'],
  // A column or index that is there already, or is gone already.
  alreadyAppliedCodes: ['1060', '1061', '1091'],
};
