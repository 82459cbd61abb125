import type { Ddl } from '@oncommit/sql/internal/schema';
import { addGroupColumn, limitTables } from '../common/limits-schema.js';

export function addLimits(ddl: Ddl): string[] {
  return [
    ...limitTables(ddl),
    addGroupColumn(ddl),
    `ALTER TABLE ${ddl.table('deliveries')} ADD INDEX grouped (state, listener, group_key, priority DESC, due_at, id)`,
  ];
}
