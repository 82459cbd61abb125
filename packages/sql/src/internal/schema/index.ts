// For oncommit's own packages that keep tables. Nothing here is a public API.
export { Ddl, VERSIONS, type TableErrors, type TableOptions } from '../../schema/ddl.js';
export { render } from '../../schema/dialects.js';
export { hasCode } from '../../schema/error-codes.js';
export { installSchema, missingSql } from '../../schema/install.js';
export { schemaSql, type Addition, type SchemaComponent, type SchemaSqlOptions } from '../../schema/migrations.js';
export { SqlDatabase } from '../../schema/sql-database.js';
export { list, raw, sql, Sql, type SqlValue } from '../../schema/statements/fragment.js';
export { hashOf } from '../../schema/statements/hash.js';
export type { DialectName, Dialects } from '../../schema/statements/table-dialect.js';
