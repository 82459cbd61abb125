import { sql, type Sql } from '@oncommit/sql/internal/schema';

/** Selects the values as the column `value`. They travel as one parameter, so a list of any length is one statement. */
export function each(values: readonly (string | number)[]): Sql {
  return sql`SELECT value FROM json_each(${JSON.stringify(values)})`;
}
