import { raw, sql } from '@oncommit/outbox/internal';
import type { WorkflowDialect } from '../../sql/dialect.js';
import { KEYS } from '../../sql/tables.js';
import { MysqlEntityTable } from './entity-table.js';
import { mysqlJournal } from './journal.js';

export const mysql: WorkflowDialect = {
  // Three columns of the usual length would not fit in one index.
  shortText: () => 'varbinary(64)',
  keyRetentionSchema: (ddl) => [
    `ALTER TABLE ${ddl.table(KEYS)} ADD COLUMN claimed_at bigint, ADD INDEX by_age (workflow, claimed_at)`,
  ],
  journal: mysqlJournal,
  entityTable: (table) => new MysqlEntityTable(table),
  forceIndex: (name) => raw(`FORCE INDEX (${name})`),
  storedId: (prefix, column) => sql`CONCAT(CAST(${prefix} AS BINARY), CAST(CAST(${column} AS CHAR) AS BINARY))`,
  typeOrm: { step: 'pessimistic_write', exclusive: 'pessimistic_write', staleReads: true },
  isMalformedId: () => false,
};
