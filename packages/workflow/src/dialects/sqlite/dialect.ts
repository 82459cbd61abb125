import { raw, sql } from '@oncommit/outbox/internal';
import type { WorkflowDialect } from '../../sql/dialect.js';
import { KEYS } from '../../sql/tables.js';
import { SqliteEntityTable } from './entity-table.js';
import { sqliteJournal } from './journal.js';

export const sqlite: WorkflowDialect = {
  shortText: (ddl) => ddl.exact,
  keyRetentionSchema: (ddl) => [
    `ALTER TABLE ${ddl.table(KEYS)} ADD COLUMN claimed_at bigint`,
    ddl.createIndex(KEYS, 'by_age', 'workflow, claimed_at'),
  ],
  journal: sqliteJournal,
  entityTable: (table) => new SqliteEntityTable(table),
  forceIndex: () => raw(''),
  storedId: (prefix, column) => sql`(${prefix} || ${column})`,
  // A transaction holds the whole database.
  typeOrm: { step: undefined, exclusive: undefined, staleReads: false },
  isMalformedId: () => false,
};
