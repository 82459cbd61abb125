import type { StoreDialect } from '../common/dialect.js';
import { createTables } from '../common/schema.js';
import { PostgresJournals } from './journals.js';
import { PostgresPruning } from './pruning.js';
import { routines } from './routines.js';

export const postgres: StoreDialect = {
  firstMigration: (ddl) => [...createTables(ddl, ddl.exact), ...ddl.qualified(routines)],
  Journals: PostgresJournals,
  Pruning: PostgresPruning,
};
