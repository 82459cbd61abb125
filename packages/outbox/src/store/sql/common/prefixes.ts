import { sql, type Sql } from '@oncommit/sql/internal/schema';

// LIKE would need escaping, and ignores case on SQLite. Each dialect counts a column and a value in the same units.

export function startsWith(column: Sql, text: string): Sql {
  return sql`SUBSTR(${column}, 1, LENGTH(${text})) = ${text}`;
}

export function endsWith(column: Sql, text: string): Sql {
  return sql`SUBSTR(${column}, LENGTH(${column}) - LENGTH(${text}) + 1) = ${text}`;
}
