import type { SchemaSqlOptions } from '@oncommit/outbox';
import { schemaSql, type Ddl, type DialectName, type SchemaComponent } from '@oncommit/outbox/internal';
import { dialectNamed } from '../dialects/dialects.js';
import { HISTORY, KEYS, LOCKS, NOTES } from '../sql/tables.js';

/** The addition that records when each key was claimed. */
export const KEY_RETENTION = 'workflow_key_retention';

/** The engine's tables. An entity's state is not among them: it lives in the entity's own row. */
export const workflowSchema: SchemaComponent = {
  name: 'workflow',
  migrations: [
    (ddl: Ddl): string[] => {
      const address = [`workflow ${ddl.exact} NOT NULL`, `entity_id ${ddl.exact} NOT NULL`];
      const short = dialectNamed(ddl.dialect).shortText(ddl);
      return [
        ...ddl.createTable(KEYS, [...address, `digest ${short} NOT NULL`, 'PRIMARY KEY (workflow, entity_id, digest)']),
        ...ddl.createTable(NOTES, [
          ...address,
          `visit ${ddl.text}`,
          `held ${ddl.text}`,
          'PRIMARY KEY (workflow, entity_id)',
        ]),
        ...ddl.createTable(LOCKS, [`entity_id ${ddl.exact} NOT NULL PRIMARY KEY`, 'turns bigint NOT NULL']),
        ...ddl.createTable(
          HISTORY,
          [
            `id ${ddl.serial}`,
            ...address,
            `outcome ${short} NOT NULL`,
            'recorded_at bigint NOT NULL',
            `entry ${ddl.text} NOT NULL`,
          ],
          // The second serves both the list of refused events and the deletion of old entries.
          { by_entity: 'workflow, entity_id, id', by_age: 'workflow, outcome, recorded_at' },
        ),
      ];
    },
    { component: KEY_RETENTION, statements: (ddl) => dialectNamed(ddl.dialect).keyRetentionSchema(ddl) },
  ],
};

/** The SQL that creates or upgrades the workflow tables, one statement a string, for your own migrations. */
export function workflowSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(workflowSchema, dialect, options);
}
