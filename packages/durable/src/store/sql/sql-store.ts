import type { SchemaSqlOptions } from '@oncommit/outbox';
import { schemaSql } from '@oncommit/outbox/internal';
import type { Ddl, DialectName, Dialects, SchemaComponent, SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Store } from '../store.js';
import type { StoreDialect } from './common/dialect.js';
import { SqlRuns } from './common/runs.js';
import { SqlSignals } from './common/signals.js';
import type { Clock } from './common/tables.js';
import { mysql } from './mysql/dialect.js';
import { postgres } from './postgres/dialect.js';
import { sqlite } from './sqlite/dialect.js';

const DIALECTS: Dialects<StoreDialect> = { postgres, mysql, sqlite };

export const durableSchema: SchemaComponent = {
  name: 'durable',
  migrations: [(ddl: Ddl): string[] => DIALECTS[ddl.dialect].firstMigration(ddl)],
};

/** The SQL that creates or upgrades the tables of durable functions, one statement a string, for your own migrations. */
export function durableSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(durableSchema, dialect, options);
}

export function sqlStore(db: SqlDatabase, clock: Clock): Store {
  const { Journals, Pruning } = DIALECTS[db.dialect];
  const pruning = new Pruning(db, clock);
  return {
    runs: new SqlRuns(db, clock),
    journals: new Journals(db, clock),
    signals: new SqlSignals(db, clock),
    prune: (limit) => pruning.prune(limit),
  };
}
