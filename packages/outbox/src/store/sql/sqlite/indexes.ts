import { sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { RUNNING, SKIPPED } from '../common/tables.js';

/** The names for INDEXED BY. A queue's statistics are too stale to leave the choice of index open. */
export function indexesOf(
  db: SqlDatabase,
): Record<'ready' | 'scheduled' | 'line' | 'held' | 'completed' | 'grouped' | 'counted' | 'tenants', Sql> {
  const index = (name: string): Sql => db.identifier(`${db.ddl.prefix}deliveries_${name}`);
  return {
    ready: index('ready'),
    scheduled: index('scheduled'),
    line: index('line'),
    held: index('held'),
    completed: index('completed'),
    grouped: index('grouped'),
    counted: index('counted'),
    tenants: index('tenants'),
  };
}

/** The condition of the index `held`. A partial index serves only a statement that repeats it word for word. */
export const IS_HELD = sql`state BETWEEN ${RUNNING} AND ${SKIPPED}`;
/** The same for the index `grouped`. */
export const IS_GROUPED = sql`state < 0`;
