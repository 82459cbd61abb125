// A list travels as one text value, the only kind that every ORM passes on unchanged.
import { sql, type Sql } from '@oncommit/sql/internal/schema';

/** What `id = ` is followed by to match these ids. One id, the usual acknowledgement, is quicker to plan by itself. */
export function anyOf(ids: readonly number[]): Sql {
  return ids.length === 1 ? sql`${ids[0] as number}` : sql`ANY (${`{${ids.join(',')}}`}::text::bigint[])`;
}

/** A table with the column `value`. */
export function tableOf(values: readonly string[]): Sql {
  return sql`json_array_elements_text(${JSON.stringify(values)}::text::json)`;
}
