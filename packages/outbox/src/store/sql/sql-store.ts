import type { SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Store, StoreSettings } from '../store.js';
import { DIALECTS } from './dialects.js';

/** The store for PostgreSQL, MySQL and SQLite, under any ORM. */
export function sqlStore(db: SqlDatabase, settings: StoreSettings): Store {
  return DIALECTS[db.dialect].store(db, settings);
}
