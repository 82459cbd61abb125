import { list, sql, type Sql } from '@oncommit/sql/internal/schema';

/** A table with the column `value`. It is binary, as our columns are, or their indexes could not be used. */
export function tableOf(values: readonly string[]): Sql {
  const rows = values.map((value) => sql`SELECT CAST(${value} AS BINARY) AS value`);
  return sql`(${list(rows, ' UNION ALL ')})`;
}
