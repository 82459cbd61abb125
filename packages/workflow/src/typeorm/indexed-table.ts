import { list, raw, sql, type Sql } from '@oncommit/outbox/internal';
import type { DataSource, EntityMetadata } from 'typeorm';
import type { IndexedTable } from '../stores/table-index.js';
import type { Column } from './update-columns.js';

/** The rows that the entity's repository would find: none that is soft-deleted, or of another class in its table. */
export function indexedTableOf(
  { driver }: DataSource,
  metadata: EntityMetadata,
  id: Column,
  state: Column,
): IndexedTable {
  const { deleteDateColumn, discriminatorColumn, childEntityMetadatas, tableType, tablePath } = metadata;
  const quote = (name: string): Sql => raw(driver.escape(name));
  const conditions = [raw('1 = 1')];
  if (deleteDateColumn) conditions.push(sql`e.${quote(deleteDateColumn.databaseName)} IS NULL`);
  if (discriminatorColumn && tableType === 'entity-child') {
    const classes = [metadata, ...childEntityMetadatas].map(({ discriminatorValue }) => String(discriminatorValue));
    conditions.push(sql`e.${quote(discriminatorColumn.databaseName)} IN (${list(classes)})`);
  }
  return {
    table: list(tablePath.split('.').map(quote), '.'),
    id: quote(id.databaseName),
    state: quote(state.databaseName),
    condition: list(conditions, ' AND '),
    readId: id.transformer && ((stored) => driver.prepareHydratedValue(stored, id)),
    readState: (stored) => driver.prepareHydratedValue(stored, state),
    writeState: (name) => driver.preparePersistentValue(name, state),
  };
}
