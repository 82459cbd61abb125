import { hasCode, raw, sql } from '@oncommit/outbox/internal';
import type { WorkflowDialect } from '../../sql/dialect.js';
import { KEYS } from '../../sql/tables.js';
import { PostgresEntityTable } from './entity-table.js';
import { postgresJournal } from './journal.js';

const INVALID_TEXT = '22P02';
const OUT_OF_RANGE = '22003';

export const postgres: WorkflowDialect = {
  shortText: (ddl) => ddl.exact,
  keyRetentionSchema: (ddl) => [
    `ALTER TABLE ${ddl.table(KEYS)} ADD COLUMN claimed_at bigint`,
    ddl.createIndex(KEYS, 'by_age', 'workflow, claimed_at'),
  ],
  journal: postgresJournal,
  entityTable: (table) => new PostgresEntityTable(table),
  forceIndex: () => raw(''),
  storedId: (prefix, column) => sql`(${prefix}::text || ${column}::text) COLLATE "C"`,
  // Unlike FOR UPDATE, the step's lock lets other transactions insert rows that refer to the entity.
  typeOrm: { step: 'for_no_key_update', exclusive: 'pessimistic_write', staleReads: false },
  isMalformedId: (error) => hasCode(error, [INVALID_TEXT, OUT_OF_RANGE]),
};
