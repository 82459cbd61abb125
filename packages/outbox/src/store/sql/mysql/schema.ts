import type { Ddl } from '@oncommit/sql/internal/schema';
import { deliveryColumns, smallTables } from '../common/schema.js';

export function createTables(ddl: Ddl): string[] {
  return [...deliveries(ddl), ...smallTables(ddl, ['repeats bigint NOT NULL DEFAULT 0']), ...keyLocks(ddl)];
}

function deliveries(ddl: Ddl): string[] {
  // With no partial indexes, a generated column keeps finished rows out of their key's line.
  const line = `line_key ${ddl.exact} GENERATED ALWAYS AS (IF(state <= 4, ordering_key, NULL)) STORED`;
  return ddl.createTable('deliveries', [...deliveryColumns(ddl), line], {
    ready: 'state, listener, priority DESC, due_at, id',
    // Its last two columns let `stats()` count without reading the rows.
    scheduled: 'state, listener, due_at, place, published_at',
    line: 'listener, line_key, place, id',
    held: 'state, listener, ordering_key',
    completed: 'finished_at',
  });
}

/** MySQL has no lock that ends with the transaction but a row's. Rows that exist cannot deadlock on being created. */
function keyLocks(ddl: Ddl): string[] {
  const digits = `(${Array.from({ length: 32 }, (_, digit) => `SELECT ${digit} AS n`).join(' UNION ALL ')})`;
  return [
    ...ddl.createTable('key_locks', ['id integer NOT NULL PRIMARY KEY']),
    `INSERT IGNORE INTO ${ddl.table('key_locks')} (id) SELECT a.n * 32 + b.n FROM ${digits} a, ${digits} b`,
  ];
}
