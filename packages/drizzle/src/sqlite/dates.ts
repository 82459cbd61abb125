import { getTableColumns, getTableName, is, Table } from 'drizzle-orm';
import { databasesOf, schemaOf, type DrizzleDatabase } from '../orm/drizzle-internals.js';

/** `date` as Drizzle stores it in a column. Only the schema knows whether that counts seconds or milliseconds. */
export function storedDate(
  db: DrizzleDatabase,
  date: Date,
  table: string,
  column: string,
): string | number | undefined {
  const [primary] = databasesOf(db);
  const found = schemaOf(primary)
    .filter((entry): entry is Table => is(entry, Table) && getTableName(entry) === table)
    .flatMap((entry) => Object.values(getTableColumns(entry)))
    .find((candidate) => (primary.dialect.casing?.getColumnCasing(candidate) ?? candidate.name) === column);
  // Drizzle 1 calls the type 'object date'.
  return found && /^(object )?date$/.test(found.dataType)
    ? (found.mapToDriverValue(date) as string | number)
    : undefined;
}
