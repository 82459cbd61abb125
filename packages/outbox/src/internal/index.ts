// For oncommit's own packages, which are released together. Nothing here is a public API.
export { decodeValue, encodeValue } from '../codec/values.js';
export { checkName, toStorable } from '../codec/names.js';
export { schemaSql, type SchemaComponent } from '../schema/component.js';
export { installSchema } from '../schema/install.js';
export { Ddl } from '../sql/ddl.js';
export { list, raw, render, sql, Sql, type DialectName, type SqlValue } from '../sql/fragment.js';
export { SqlDatabase } from '../sql/sql-database.js';
export { outboxSchema } from '../store/sql/outbox-schema.js';
export { engineOn, type Engine, type Interceptor } from '../engine/engine.js';
export type { ListenerDefinition } from '../listeners/listener.js';
export { engineOf } from '../engine/outbox.js';
export type { DirectEvent } from '../publishing/recorder.js';
export { keyAt } from '../listeners/key-path.js';
export { whole } from '../options.js';
export { statusesOf } from '../operations/operations.js';
