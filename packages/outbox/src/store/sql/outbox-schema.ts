import type { Ddl, DialectName, SchemaComponent, SchemaSqlOptions } from '@oncommit/sql/internal/schema';
import { schedulesAddition } from '../../schema/schedules.js';
import { KNOWN_VERSION, LIMITS } from '../../schema/adoption.js';
import { schemaSql } from '../../schema/tables.js';
import { DIALECTS } from './dialects.js';

export const outboxSchema: SchemaComponent = {
  name: 'outbox',
  knownVersion: KNOWN_VERSION,
  migrations: [
    (ddl: Ddl): string[] => DIALECTS[ddl.dialect].createTables(ddl),
    { component: 'outbox_routines', statements: (ddl) => DIALECTS[ddl.dialect].qualifyRoutines(ddl) },
    schedulesAddition,
    { component: LIMITS, statements: (ddl) => DIALECTS[ddl.dialect].addLimits(ddl) },
  ],
};

/** The SQL that creates or upgrades the outbox's tables, one statement a string, for your own migrations. */
export function outboxSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(outboxSchema, dialect, options);
}
