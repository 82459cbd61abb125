// The first migration's tables. What this returns is released, and never changes. Times are milliseconds since 1970.
import type { Ddl } from '@oncommit/sql/internal/schema';
import { RUNS, SIGNALS, STEPS } from './tables.js';

/** `short` is the column type for our own ids and words. */
export function createTables(ddl: Ddl, short: string): string[] {
  return [
    ...ddl.createTable(
      RUNS,
      [
        `uid ${short} NOT NULL PRIMARY KEY`,
        'created_at bigint NOT NULL',
        'started_at bigint',
        'wake_at bigint',
        'finished_at bigint',
        'expires_at bigint',
        'epoch integer NOT NULL DEFAULT 0',
        'stalls integer NOT NULL DEFAULT 0',
        'ordinal integer NOT NULL DEFAULT 0',
        `fn ${ddl.exact} NOT NULL`,
        `run_id ${ddl.exact} NOT NULL`,
        `status ${short} NOT NULL`,
        `ending ${short}`,
        `parent ${short} NOT NULL DEFAULT ''`,
        `parent_step ${ddl.exact} NOT NULL DEFAULT ''`,
        `input ${ddl.text} NOT NULL`,
        `outcome ${ddl.text}`,
        `problem ${ddl.text}`,
        `origin ${ddl.text}`,
        `CONSTRAINT ${ddl.quote(`${ddl.prefix}${RUNS}_by_id`)} UNIQUE (fn, run_id)`,
      ],
      { by_status: 'status, fn, uid', by_parent: 'parent, parent_step, ordinal, expires_at' },
    ),
    ...ddl.createTable(STEPS, [
      'due_at bigint',
      'seq integer NOT NULL',
      'attempts integer NOT NULL',
      'children integer NOT NULL DEFAULT 0',
      `run ${short} NOT NULL`,
      `name ${ddl.exact} NOT NULL`,
      `kind ${short} NOT NULL`,
      `state ${short} NOT NULL`,
      `value ${ddl.text}`,
      'PRIMARY KEY (run, name)',
    ]),
    ...ddl.createTable(
      SIGNALS,
      [
        `id ${ddl.serial}`,
        'expires_at bigint',
        `fn ${ddl.exact} NOT NULL`,
        `run_id ${ddl.exact} NOT NULL`,
        `event ${ddl.exact} NOT NULL`,
        `value ${ddl.text} NOT NULL`,
      ],
      { by_run: 'fn, run_id, id', by_expiry: 'expires_at' },
    ),
  ];
}
