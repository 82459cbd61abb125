import type { Ddl, DialectName, SchemaComponent, SchemaSqlOptions } from '@oncommit/sql/internal/schema';
import { KNOWN_VERSION } from '../../schema/adoption.js';
import { schemaSql } from '../../schema/tables.js';
import { postgresRoutines } from './postgres-routines.js';

/** The outbox's tables. The numbers in `state` are those of `State`; times are milliseconds since 1970. */
export const outboxSchema: SchemaComponent = {
  name: 'outbox',
  knownVersion: KNOWN_VERSION,
  migrations: [
    (ddl: Ddl): string[] => [
      ...deliveries(ddl),
      ...ddl.createTable(
        'event_ids',
        [
          `name ${ddl.exact} NOT NULL`,
          `event_id ${ddl.exact} NOT NULL`,
          'expires_at bigint NOT NULL',
          ...(ddl.dialect === 'mysql' ? ['repeats bigint NOT NULL DEFAULT 0'] : []),
          'PRIMARY KEY (name, event_id)',
        ],
        { expiry: 'expires_at' },
      ),
      ...ddl.createTable('listeners', [
        `id ${ddl.exact} NOT NULL PRIMARY KEY`,
        `events ${ddl.text} NOT NULL`,
        'paused integer NOT NULL DEFAULT 0',
      ]),
      ...ddl.createTable('relays', [
        `id ${ddl.exact} NOT NULL PRIMARY KEY`,
        `listeners ${ddl.text} NOT NULL`,
        'started_at bigint NOT NULL',
        'seen_at bigint NOT NULL',
        'expires_at bigint NOT NULL',
      ]),
      ...ddl.createTable(
        'idempotency_keys',
        [
          `id ${ddl.exact} NOT NULL PRIMARY KEY`,
          'holder varchar(36) NOT NULL',
          'fingerprint varchar(64)',
          `outcome ${ddl.text}`,
          'expires_at bigint NOT NULL',
        ],
        { by_expiry: 'expires_at' },
      ),
      ...(ddl.dialect === 'postgres' ? postgresRoutines(ddl) : []),
      ...(ddl.dialect === 'mysql' ? keyLocks(ddl) : []),
    ],
  ],
};

/** The SQL that creates or upgrades the outbox's tables, one statement a string, for your own migrations. */
export function outboxSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(outboxSchema, dialect, options);
}

function deliveries(ddl: Ddl): string[] {
  const columns = [
    `id ${ddl.serial}`,
    'published_at bigint NOT NULL',
    'due_at bigint NOT NULL',
    'place bigint NOT NULL',
    'finished_at bigint',
    'state integer NOT NULL',
    'priority integer NOT NULL',
    'attempts integer NOT NULL DEFAULT 0',
    'max_attempts integer',
    'suspicion integer NOT NULL DEFAULT 0',
    `listener ${ddl.exact} NOT NULL`,
    `ordering_key ${ddl.exact}`,
    `token ${ddl.exact}`,
    `event_id ${ddl.exact} NOT NULL`,
    `name ${ddl.exact} NOT NULL`,
    `payload ${ddl.text} NOT NULL`,
    `headers ${ddl.text}`,
    `context ${ddl.text}`,
    `error ${ddl.text}`,
  ];
  if (ddl.dialect === 'mysql') {
    // With no partial indexes, a generated column keeps finished rows out of their key's line.
    const line = `line_key ${ddl.exact} GENERATED ALWAYS AS (IF(state <= 4, ordering_key, NULL)) STORED`;
    return ddl.createTable('deliveries', [...columns, line], {
      ready: 'state, listener, priority DESC, due_at, id',
      // Its last two columns let `stats()` count without reading the rows.
      scheduled: 'state, listener, due_at, place, published_at',
      line: 'listener, line_key, place, id',
      held: 'state, listener, ordering_key',
      completed: 'finished_at',
    });
  }
  const index = (name: string, on: string, where: string): string => ddl.createIndex('deliveries', name, on, where);
  return [
    ...ddl.createTable('deliveries', columns),
    index('ready', 'listener, priority DESC, due_at, id', 'state = 0'),
    index('scheduled', 'listener, due_at', 'state = 1'),
    index('line', 'listener, ordering_key, place, id', 'ordering_key IS NOT NULL AND state <= 4'),
    index('held', 'state, listener, ordering_key', 'state BETWEEN 2 AND 5'),
    index('completed', 'finished_at', 'state = 6'),
  ];
}

/** MySQL has no lock that ends with the transaction but a row's. Rows that exist cannot deadlock on being created. */
function keyLocks(ddl: Ddl): string[] {
  const digits = `(${Array.from({ length: 32 }, (_, digit) => `SELECT ${digit} AS n`).join(' UNION ALL ')})`;
  return [
    ...ddl.createTable('key_locks', ['id integer NOT NULL PRIMARY KEY']),
    `INSERT IGNORE INTO ${ddl.table('key_locks')} (id) SELECT a.n * 32 + b.n FROM ${digits} a, ${digits} b`,
  ];
}
