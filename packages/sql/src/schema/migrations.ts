import { checkKnown } from '@oncommit/resilience/internal';
import { Ddl, VERSIONS, type TableErrors, type TableOptions } from './ddl.js';
import type { DialectName } from './statements/table-dialect.js';

/**
 * The tables of one package. Its version is the number of its migrations, and a released one never changes.
 *
 * The first release refuses the component `name` at any version above 1. So every later migration is an `Addition`,
 * recorded under a component that the first release does not look at.
 */
export interface SchemaComponent {
  readonly name: string;
  readonly migrations: readonly (((ddl: Ddl) => string[]) | Addition)[];
  /** The highest version of `name` that this release can use, where adopting a feature raises it with no migration. */
  readonly knownVersion?: number;
}

/** A migration that the package can run without. Code asks `SqlDatabase.has(component)`. */
export interface Addition {
  readonly component: string;
  /** Releases that know only earlier versions of the component must not start once this has run. */
  readonly breaking?: boolean;
  statements(ddl: Ddl): string[];
}

export interface SchemaSqlOptions extends TableOptions {
  /** The version that the database has already. Default 0: nothing. */
  from?: number;
  /** The version to reach. State it in a migration, so that a later release gives the same SQL. Default: the latest. */
  to?: number;
}

/** One migration, with the version of its component that it reaches. */
export interface Step {
  readonly component: string;
  readonly version: number;
  readonly isAddition: boolean;
  changes(ddl: Ddl): string[];
  /** Its changes, and then the statements that record it. */
  statements(ddl: Ddl): string[];
}

/** The row of the versions table that holds the oldest version that can use a component. With none, only its own can. */
export function oldestOf(component: string): string {
  return `${component}:oldest`;
}

export function stepsOf({ name, migrations }: SchemaComponent): Step[] {
  const versions = new Map<string, number>();
  return migrations.map((migration) => {
    const isAddition = typeof migration !== 'function';
    const { component, statements, breaking } = isAddition
      ? migration
      : { component: name, statements: migration, breaking: false };
    const version = (versions.get(component) ?? 0) + 1;
    versions.set(component, version);

    const record = (ddl: Ddl): string[] => {
      const table = ddl.table(VERSIONS);
      const insert = (...rows: string[]): string =>
        `INSERT INTO ${table} (component, version) VALUES ${rows.map((row) => `('${row}', 1)`).join(', ')}`;
      const update = (...rows: string[]): string =>
        `UPDATE ${table} SET version = ${version} WHERE component IN (${rows.map((row) => `'${row}'`).join(', ')})`;
      if (version > 1) return [breaking ? update(component, oldestOf(component)) : update(component)];
      if (isAddition) return [insert(component, oldestOf(component))];
      const columns = ['component varchar(64) NOT NULL PRIMARY KEY', 'version integer NOT NULL'];
      return [...ddl.createTable(VERSIONS, columns), insert(component)];
    };
    return {
      component,
      version,
      isAddition,
      changes: statements,
      statements: (ddl) => [...statements(ddl), ...record(ddl)],
    };
  });
}

/** The statements that bring a package's tables from one version to another, one a string. */
export function schemaSql(
  schema: SchemaComponent,
  dialect: DialectName,
  options: SchemaSqlOptions = {},
  errors?: TableErrors,
): string[] {
  checkKnown(`The SQL of the ${schema.name} tables`, options, 'from to tablePrefix schema');
  const ddl = new Ddl(dialect, options, errors);
  const steps = stepsOf(schema);
  const from = checkVersion('from', options.from ?? 0, 0, steps.length);
  const to = checkVersion('to', options.to ?? steps.length, Math.max(from, 1), steps.length);
  return [
    ...(from === 0 && ddl.schema ? [createSchema(ddl)] : []),
    ...steps.slice(from, to).flatMap((step) => step.statements(ddl)),
  ];
}

export function createSchema(ddl: Ddl): string {
  return `CREATE SCHEMA IF NOT EXISTS ${ddl.quote(ddl.schema as string)}`;
}

function checkVersion(option: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new TypeError(`${option} must be a whole number from ${least} to ${most}. Got ${String(value)}.`);
}
