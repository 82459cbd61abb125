import type { Ddl } from '@oncommit/sql/internal/schema';
import { deliveriesWithPartialIndexes, smallTables } from '../common/schema.js';
import { routines } from './routines.js';

export function createTables(ddl: Ddl): string[] {
  return [
    ...deliveriesWithPartialIndexes(ddl),
    ...smallTables(ddl),
    // A queue's rows are short-lived whatever its size, and truncating its empty tail would lock out publishers.
    `ALTER TABLE ${ddl.table('deliveries')} SET (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 1000,
  autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false)`,
    ...routines(ddl),
  ];
}
