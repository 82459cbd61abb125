import { getTableColumns, getTableName, is, Table } from 'drizzle-orm';
import { databasesOf, type DrizzleDatabase } from '../orm/drizzle-internals.js';

/** `date` as Drizzle stores it in a column. Only the schema knows whether that counts seconds or milliseconds. */
export function storedDate(
  db: DrizzleDatabase,
  date: Date,
  table: string,
  column: string,
): string | number | undefined {
  const [{ _, dialect }] = databasesOf(db);
  const found = Object.values(_.fullSchema)
    .filter((entry): entry is Table => is(entry, Table) && getTableName(entry) === table)
    .flatMap((entry) => Object.values(getTableColumns(entry)))
    .find((candidate) => dialect.casing.getColumnCasing(candidate) === column);
  return found?.dataType === 'date' ? (found.mapToDriverValue(date) as string | number) : undefined;
}
