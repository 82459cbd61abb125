import { sql, type Sql } from '@oncommit/outbox/internal';
import type { Address } from './dialect.js';

export const KEYS = 'workflow_keys';
export const NOTES = 'workflow_notes';
export const LOCKS = 'workflow_locks';
export const HISTORY = 'workflow_history';

/** The condition for one entity's rows. */
export function rowsOf({ workflow, entityId }: Address): Sql {
  return sql`workflow = ${workflow} AND entity_id = ${entityId}`;
}
