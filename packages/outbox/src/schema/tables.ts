import type { Database } from '@oncommit/core/internal';
import {
  schemaSql as sqlOf,
  SqlDatabase,
  type DialectName,
  type SchemaComponent,
  type SchemaSqlOptions,
  type TableErrors,
  type TableOptions,
} from '@oncommit/sql/internal/schema';
import { OutboxSchemaError, OutboxUsageError } from '../errors.js';

/** Users get the outbox's errors for the tables of the packages that build on it, too. */
const ERRORS: TableErrors = { Schema: OutboxSchemaError, Usage: OutboxUsageError };

export function tablesOn(database: Database, options?: TableOptions): SqlDatabase {
  return new SqlDatabase(database, options, ERRORS);
}

export function schemaSql(schema: SchemaComponent, dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return sqlOf(schema, dialect, options, ERRORS);
}
