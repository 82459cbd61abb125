import type { Ddl, SqlDatabase } from '@oncommit/sql/internal/schema';
import type { SqlJournals } from './journals.js';
import type { SqlPruning } from './pruning.js';
import type { Clock } from './tables.js';

/** What differs between databases. */
export interface StoreDialect {
  firstMigration(ddl: Ddl): string[];
  readonly Journals: new (db: SqlDatabase, clock: Clock) => SqlJournals;
  readonly Pruning: new (db: SqlDatabase, clock: Clock) => SqlPruning;
}
