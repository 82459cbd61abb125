import { hasCode } from './error-codes.js';
import { createSchema, oldestOf, stepsOf, type SchemaComponent, type Step } from './migrations.js';
import type { SqlDatabase } from './sql-database.js';
import { raw, type Sql } from './statements/fragment.js';
import type { Query } from './statements/table-dialect.js';

export interface InstallOptions {
  /** `false` only checks the tables. */
  migrate?: boolean;
}

export interface Installation {
  /** How many of the package's migrations the database has, as `from` counts them. */
  readonly version: number;
  /** Undefined if it lacks nothing that matters on its dialect. Otherwise says so, with the remedy. */
  readonly shortfall: string | undefined;
}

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
      if (!hasCode(error, db.syntax.deniedCodes)) throw error;
      denial = error;
    }
    missing = await missingSteps(db, schema);
  }
  const [next] = missing;
  if (!next) return { version: steps.length, shortfall: undefined };

  const version = steps.findIndex((step) => step.component === next.component && step.version === next.version);
  const state = `The ${tables} are ${version ? `at version ${version}` : 'missing'}`;
  const sql = `the SQL that \`oncommit migrate --print${version ? ' --missing' : ''}\` shows`;
  const remedy = denial
    ? `This role may not create or change them: have a role that may run ${sql}, and set migrate: false.`
    : `Run ${sql}, or set migrate: true.`;
  if (missing.some((step) => !step.isAddition)) {
    const needed = steps.findLastIndex((step) => !step.isAddition) + 1;
    const message = `${state}, and this release needs version ${needed}. ${remedy}`;
    throw new db.errors.Schema(message, denial ? { cause: denial } : undefined);
  }
  if (missing.every((step) => step.changes(db.ddl).length === 0)) return { version, shortfall: undefined };
  return { version, shortfall: `${state}, so this release runs without what version ${steps.length} adds. ${remedy}` };
}

/** The statements that `installSchema` would run. */
export async function missingSql(db: SqlDatabase, schema: SchemaComponent): Promise<string[]> {
  const { ddl, syntax } = db;
  const steps = await missingSteps(db, schema);
  // Creating a schema takes a privilege even where it exists.
  const lacksSchema =
    ddl.schema && syntax.schemas && (await db.query(syntax.schemas.find(ddl.schema))).rows.length === 0;
  return [...(lacksSchema ? [createSchema(ddl)] : []), ...steps.flatMap((step) => step.statements(db.migrationDdl))];
}

/** Refuses tables that a newer release has closed to this one. */
async function missingSteps(db: SqlDatabase, schema: SchemaComponent): Promise<Step[]> {
  const versions = await db.readVersions().catch((cause: unknown) => {
    if (!hasCode(cause, db.syntax.deniedCodes)) throw cause;
    throw new db.errors.Schema(
      `This role may not read the ${schema.name} tables (${db.ddl.table('*')}). Grant it SELECT, INSERT, UPDATE and ` +
        'DELETE on them, and the use of their schema.',
      { cause },
    );
  });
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
    // Another instance may have migrated while this one waited for the lock.
    for (const statement of await missingSql(db, schema)) {
      try {
        await query(raw(statement));
      } catch (error) {
        if (!hasCode(error, syntax.alreadyAppliedCodes)) throw error;
      }
    }
  };
  const locked = (): Promise<boolean> => syntax.underMigrationLock(query, ddl.schema, migrate);
  if (await (syntax.commitsAtDdl ? db.database.onOneConnection(locked) : db.transaction(locked))) return;
  throw new db.errors.Schema('Another instance has been migrating for ten minutes. Start again once it ends.');
}
