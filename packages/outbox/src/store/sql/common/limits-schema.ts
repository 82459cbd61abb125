// The tables of limits, as far as dialects share them. What these functions return is released, and never changes.
import type { Ddl } from '@oncommit/sql/internal/schema';

export function addGroupColumn(ddl: Ddl): string {
  return `ALTER TABLE ${ddl.table('deliveries')} ADD COLUMN group_key ${ddl.exact}`;
}

/** It has only the queued and the held rows, so it costs a listener without groups nothing. */
export function partialGroupIndex(ddl: Ddl): string {
  return ddl.createIndex('deliveries', 'grouped', 'state, listener, group_key, priority DESC, due_at, id', 'state < 0');
}

export function limitTables(ddl: Ddl): string[] {
  const listener = `listener ${ddl.exact} NOT NULL`;
  return [
    ...ddl.createTable('limit_ledgers', [
      `${listener} PRIMARY KEY`,
      'version bigint NOT NULL',
      `content ${ddl.text} NOT NULL`,
    ]),
    ...ddl.createTable(
      'limit_starts',
      [
        listener,
        `bucket ${ddl.exact} NOT NULL`,
        'slice bigint NOT NULL',
        'total bigint NOT NULL',
        'expires_at bigint NOT NULL',
        'PRIMARY KEY (listener, bucket, slice)',
      ],
      { expiry: 'expires_at' },
    ),
    ...ddl.createTable(
      'held_groups',
      [`id ${ddl.serial}`, listener, `group_key ${ddl.exact} NOT NULL`, 'due_at bigint NOT NULL'],
      { due: 'listener, due_at', named: 'listener, group_key' },
    ),
  ];
}
