// The first migration's tables, as far as dialects share them. What these functions return is released, and never changes.
// The numbers in `state` are those of `State`, and times are milliseconds since 1970.
import type { Ddl } from '@oncommit/sql/internal/schema';

export function deliveryColumns(ddl: Ddl): string[] {
  return [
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
}

export function deliveriesWithPartialIndexes(ddl: Ddl): string[] {
  const index = (name: string, on: string, where: string): string => ddl.createIndex('deliveries', name, on, where);
  return [
    ...ddl.createTable('deliveries', deliveryColumns(ddl)),
    index('ready', 'listener, priority DESC, due_at, id', 'state = 0'),
    index('scheduled', 'listener, due_at', 'state = 1'),
    index('line', 'listener, ordering_key, place, id', 'ordering_key IS NOT NULL AND state <= 4'),
    index('held', 'state, listener, ordering_key', 'state BETWEEN 2 AND 5'),
    index('completed', 'finished_at', 'state = 6'),
  ];
}

/** All but the deliveries. `eventIdColumns` are those that a dialect adds to the table of event ids. */
export function smallTables(ddl: Ddl, eventIdColumns: readonly string[] = []): string[] {
  return [
    ...ddl.createTable(
      'event_ids',
      [
        `name ${ddl.exact} NOT NULL`,
        `event_id ${ddl.exact} NOT NULL`,
        'expires_at bigint NOT NULL',
        ...eventIdColumns,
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
  ];
}
