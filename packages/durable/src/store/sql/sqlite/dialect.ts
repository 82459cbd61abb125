import type { StoreDialect } from '../common/dialect.js';
import { createTables } from '../common/schema.js';
import { SqliteJournals } from './journals.js';
import { SqlitePruning } from './pruning.js';

export const sqlite: StoreDialect = {
  firstMigration: (ddl) => createTables(ddl, ddl.exact),
  Journals: SqliteJournals,
  Pruning: SqlitePruning,
};
