import { durableSchema } from '@oncommit/durable/internal';
import type { TableOptions } from '@oncommit/outbox';
import { outboxSchema, schemaSql, type DialectName } from '@oncommit/outbox/internal';
import { pipelineSchema } from '@oncommit/pipeline/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import { workflowSchema } from '@oncommit/workflow/internal';

/** Every package that has tables, in the order they are made. */
export const COMPONENTS = [outboxSchema, workflowSchema, pipelineSchema, durableSchema];

/** A version of each package's tables. The outbox's include those of schedules and limits. */
export type SchemaVersions = { readonly [Name in 'outbox' | 'workflow' | 'pipeline' | 'durable']?: number };

export interface OncommitSchemaSqlOptions extends TableOptions {
  /** What the database has already. Default: nothing. */
  from?: SchemaVersions;
  /**
   * What to reach. A package that is left out gets no tables, so a later release gives the same SQL: state it in a
   * migration. Default: the latest of each.
   */
  to?: SchemaVersions;
}

/** The SQL that creates or upgrades all of oncommit's tables, one statement a string, for your own migrations. */
export function oncommitSchemaSql(dialect: DialectName, options: OncommitSchemaSqlOptions = {}): string[] {
  checkKnown('oncommitSchemaSql', options, 'from to tablePrefix schema');
  const { from = {}, to, ...tables } = options;
  const names = COMPONENTS.map(({ name }) => name).join(' ');
  for (const [option, versions] of Object.entries({ from, to: to ?? {} })) {
    if (typeof versions !== 'object') {
      throw new TypeError(`${option} must give a version for each package, as in { outbox: 1, workflow: 1 }.`);
    }
    checkKnown(`The option ${option} of oncommitSchemaSql`, versions, names);
  }
  const statements = COMPONENTS.flatMap((component) => {
    const name = component.name as keyof SchemaVersions;
    if (to && to[name] === undefined) return [];
    return schemaSql(component, dialect, { ...tables, from: from[name], to: to?.[name] });
  });
  // Each component creates the schema and the table of versions, which they share.
  return [...new Set(statements)];
}
