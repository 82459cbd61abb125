import { sql, type Sql } from '@oncommit/outbox/internal';

/** Makes an UPDATE fail if it finds no row, by a division by zero, so that no one need wait for its count. */
export function mustChangeARow(update: Sql): Sql {
  return sql`WITH changed AS (${update} RETURNING 1) SELECT 1 / count(*) AS checkpoint_is_ours FROM changed`;
}
