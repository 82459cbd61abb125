import type { SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Store, StoreSettings } from '../store.js';
import { DeliveryTable } from './delivery-table.js';
import { SqlIntake } from './sql-intake.js';
import { SqlLines } from './sql-lines.js';
import { SqlQueue } from './sql-queue.js';
import { SqlRecords } from './sql-records.js';
import { SqlRegistry } from './sql-registry.js';

/** The store for PostgreSQL, MySQL and SQLite, under any ORM. */
export function sqlStore(db: SqlDatabase, settings: StoreSettings): Store {
  const table = new DeliveryTable(db, settings);
  return {
    intake: new SqlIntake(table),
    queue: new SqlQueue(table),
    lines: new SqlLines(table),
    records: new SqlRecords(table),
    registry: new SqlRegistry(db),
  };
}
