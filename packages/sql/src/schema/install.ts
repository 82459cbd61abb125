import { causesOf } from '@oncommit/core/internal';
import { createSchema, oldestOf, stepsOf, type SchemaComponent, type Step } from './migrations.js';
import type { SqlDatabase } from './sql-database.js';
import { raw, type Sql } from './statements/fragment.js';
import type { DriverError, Query } from './statements/table-dialect.js';

export interface InstallOptions {
  /** `false` only checks the tables. */
  migrate?: boolean;
}

export interface Installation {
  /** How many of the package's migrations the database has, as `from` counts them. */
  readonly version: number;
  /** Undefined if it has them all. Otherwise a sentence for the log, with the remedy. */
  readonly shortfall: string | undefined;
}

const PRINT = 'the SQL that `oncommit migrate --print` shows';

/**
 * Brings a package's tables up to date. With `migrate: false`, or a role that may not change them, it is enough that
 * only additions are missing: an upgrade of the packages then starts on the tables that it finds.
 */
export async function installSchema(
  db: SqlDatabase,
  schema: SchemaComponent,
  { migrate = true }: InstallOptions = {},
): Promise<Installation> {
  const tables = `${schema.name} tables (${db.ddl.table('*')})`;
  const steps = stepsOf(schema);
  let missing = await missingSteps(db, schema);
  let denial: unknown;
  if (migrate && missing.length > 0) {
    try {
      await migrateUnderLock(db, schema);
    } catch (error) {
      if (!isCausedBy(error, db.syntax.isDenied)) throw error;
      denial = error;
    }
    missing = await missingSteps(db, schema);
  }
  const [next] = missing;
  if (!next) return { version: steps.length, shortfall: undefined };

  const version = steps.findIndex((step) => step.component === next.component && step.version === next.version);
  const state = `The ${tables} are ${version ? `at version ${version}` : 'missing'}`;
  const remedy = (sql: string): string =>
    denial
      ? `This role may not create or change them: have their owner run ${sql}, and set migrate: false.`
      : `Run ${sql}, or set migrate: true.`;
  if (missing.some((step) => !step.isAddition)) {
    const needed = steps.findLastIndex((step) => !step.isAddition) + 1;
    const message = `${state}, and this release needs version ${needed}. ${remedy(PRINT)}`;
    throw new db.errors.Schema(message, denial ? { cause: denial } : undefined);
  }
  const shortfall = `${state}, so what version ${steps.length} mends does not hold yet. ${remedy('`oncommit migrate`')}`;
  return { version, shortfall };
}

/** Refuses tables that a newer release has closed to this one. */
async function missingSteps(db: SqlDatabase, schema: SchemaComponent): Promise<Step[]> {
  const versions = await db.readVersions();
  const steps = stepsOf(schema);
  const known = new Map(steps.map(({ component, version }) => [component, version]));
  if (schema.knownVersion) known.set(schema.name, schema.knownVersion);
  for (const [component, knownVersion] of known) {
    const found = versions.get(component) ?? 0;
    if ((versions.get(oldestOf(component)) ?? found) <= knownVersion) continue;
    throw new db.errors.Schema(
      `The ${component} tables (${db.ddl.table('*')}) are at version ${found}, but this release knows only up to ` +
        `version ${knownVersion}. A newer release migrated them: upgrade the @oncommit packages.`,
    );
  }
  return steps.filter(({ component, version }) => !db.has(component, version));
}

/** One lock covers all components and prefixes, since they may share a schema and the versions table. */
async function migrateUnderLock(db: SqlDatabase, schema: SchemaComponent): Promise<void> {
  const { ddl, syntax } = db;
  const query: Query = async <Row>(statement: Sql) => (await db.query<Row>(statement)).rows;
  const migrate = async (): Promise<void> => {
    // Creating a schema takes a privilege even where it exists.
    if (ddl.schema && syntax.schemas && (await query(syntax.schemas.find(ddl.schema))).length === 0) {
      await query(raw(createSchema(ddl)));
    }
    // Another instance may have migrated while this one waited for the lock.
    for (const step of await missingSteps(db, schema)) {
      for (const statement of step.statements(db.migrationDdl)) {
        try {
          await query(raw(statement));
        } catch (error) {
          if (!isCausedBy(error, syntax.isAlreadyApplied)) throw error;
        }
      }
    }
  };
  if (await db.transaction(() => syntax.underMigrationLock(query, ddl.schema, migrate))) return;
  throw new db.errors.Schema('Another instance has been migrating for ten minutes. Start again once it ends.');
}

export function isCausedBy(error: unknown, test: ((error: DriverError) => boolean) | undefined): boolean {
  return test !== undefined && causesOf(error).some(test);
}
