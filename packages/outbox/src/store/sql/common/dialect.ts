import type { Ddl, SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Store, StoreSettings } from '../../store.js';

/**
 * What a dialect's folder supplies. The parts of its store extend the classes in this folder, which hold the statements
 * that are the same everywhere and declare the others as abstract.
 */
export interface StoreDialect {
  /** The first migration. */
  createTables(ddl: Ddl): string[];
  /** Replaces the first migration's routines by ones that name their tables' schema. */
  qualifyRoutines(ddl: Ddl): string[];
  /** Adds the groups of deliveries, and the tables of limits. */
  addLimits(ddl: Ddl): string[];
  /** Adds what the dialect needs to count all deliveries quickly. */
  indexCounts(ddl: Ddl): string[];
  /** The same for counting by tenant. */
  indexTenants(ddl: Ddl): string[];
  store(db: SqlDatabase, settings: StoreSettings): Store;
}
