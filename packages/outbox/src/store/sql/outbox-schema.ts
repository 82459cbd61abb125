import { ignore } from '@oncommit/resilience/internal';
import type { Ddl, DialectName, SchemaComponent, SchemaSqlOptions, SqlDatabase } from '@oncommit/sql/internal/schema';
import { schedulesAddition } from '../../schema/schedules.js';
import { FEATURES, KNOWN_VERSION, LIMITS } from '../../schema/adoption.js';
import { schemaSql } from '../../schema/tables.js';
import { COUNTS_INDEX, TENANTS_INDEX } from './common/counts.js';
import { DIALECTS } from './dialects.js';

export const outboxSchema: SchemaComponent = {
  name: 'outbox',
  knownVersion: KNOWN_VERSION,
  migrations: [
    (ddl: Ddl): string[] => DIALECTS[ddl.dialect].createTables(ddl),
    { component: 'outbox_routines', statements: (ddl) => DIALECTS[ddl.dialect].qualifyRoutines(ddl) },
    schedulesAddition,
    { component: LIMITS, statements: (ddl) => DIALECTS[ddl.dialect].addLimits(ddl) },
    { component: COUNTS_INDEX, statements: (ddl) => DIALECTS[ddl.dialect].indexCounts(ddl) },
  ],
};

/** For tables that have tenants. Every write pays for its last index, so other tables go without. */
export const tenantedOutboxSchema: SchemaComponent = {
  ...outboxSchema,
  migrations: [
    ...outboxSchema.migrations,
    { component: TENANTS_INDEX, statements: (ddl) => DIALECTS[ddl.dialect].indexTenants(ddl) },
  ],
};

/** For a tool that has no `tenancy` to go by. */
export async function outboxSchemaOf(db: SqlDatabase): Promise<SchemaComponent> {
  // A role that may not read the versions gets its error, with the remedy, from the migration.
  await db.readVersions().catch(ignore);
  return db.has('outbox', FEATURES.tenants) ? tenantedOutboxSchema : outboxSchema;
}

/** The SQL that creates or upgrades the outbox's tables, one statement a string, for your own migrations. */
export function outboxSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(outboxSchema, dialect, options);
}
