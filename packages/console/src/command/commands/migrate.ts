import { OutboxSchemaError } from '@oncommit/outbox';
import {
  engineOf,
  installSchema,
  missingSql,
  outboxSchemaOf,
  type DialectName,
  type SchemaComponent,
  type SqlDatabase,
} from '@oncommit/outbox/internal';
import { COMPONENTS, oncommitSchemaSql } from '../../schema.js';
import { usageError } from '../input/arguments.js';
import type { Command, Invocation } from './invocation.js';

const DIALECTS: readonly DialectName[] = ['postgres', 'mysql', 'sqlite'];

export const migrate: Command = {
  about: "Create or upgrade oncommit's tables",
  options: ['print', 'dialect', 'missing'],
  async run(invocation) {
    const { print, dialect, missing } = invocation.flags;
    if (missing && !print) throw usageError('--missing goes with --print.');
    if (dialect && (missing || !print)) {
      throw usageError('--dialect goes with --print alone. Otherwise the URL names the dialect.');
    }
    if (!print) return install(invocation);
    const statements = missing ? await missingStatements(invocation) : allStatements(invocation);
    invocation.report(statements, () => statements.map((statement) => `${statement};`).join('\n\n'));
  },
};

async function install(invocation: Invocation): Promise<void> {
  const db = await connect(invocation, true);
  const versions = [];
  for (const component of await componentsOf(db)) {
    invocation.terminal.progress(`Migrating the ${component.name} tables`);
    const { version, shortfall } = await installSchema(db, component);
    if (shortfall !== undefined) throw new OutboxSchemaError(shortfall);
    versions.push({ component: component.name, version });
  }
  const lines = versions.map(({ component, version }) => `The ${component} tables are at version ${version}.`);
  invocation.report(versions, () => lines.join('\n'));
}

function allStatements(invocation: Invocation): string[] {
  const wanted = invocation.flags.dialect ?? invocation.address.dialect;
  const dialect = DIALECTS.find((known) => known === wanted);
  if (!dialect) throw usageError(`There is no dialect '${wanted}'. Use one of: ${DIALECTS.join(', ')}.`);
  return oncommitSchemaSql(dialect, invocation.tables);
}

async function missingStatements(invocation: Invocation): Promise<string[]> {
  const db = await connect(invocation, false);
  const statements = [];
  for (const component of await componentsOf(db)) statements.push(...(await missingSql(db, component)));
  // Each component creates the schema and the table of versions, which they share.
  return [...new Set(statements)];
}

/** Tables that have tenants get one more migration. */
async function componentsOf(db: SqlDatabase): Promise<SchemaComponent[]> {
  const outbox = await outboxSchemaOf(db);
  return COMPONENTS.map((component) => (component.name === outbox.name ? outbox : component));
}

async function connect(invocation: Invocation, migrate: boolean): Promise<SqlDatabase> {
  return engineOf(await invocation.connect({ migrate })).sql as SqlDatabase;
}
