// For oncommit's own packages, which are released together. Nothing here is a public API.
export { decodeValue, encodeValue } from '../codec/values.js';
export { hasChosenId, storedFormOf, uuidOf } from '../codec/stored-event.js';
export { checkName, isStorable, toStorable } from '../codec/names.js';
export { schemaSql, tablesOn } from '../schema/tables.js';
export {
  Ddl,
  hasCode,
  installSchema,
  list,
  missingSql,
  raw,
  render,
  sql,
  Sql,
  SqlDatabase,
  type DialectName,
  type Dialects,
  type SchemaComponent,
  type SqlValue,
} from '@oncommit/sql/internal/schema';
export { TransactionalMap } from '../store/memory/transactional-map.js';
export { outboxSchema, outboxSchemaOf } from '../store/sql/outbox-schema.js';
export { engineOn, type Engine } from '../engine/engine.js';
export type { Interceptor } from '../relay/run/runner.js';
export type { ListenerDefinition } from '../listeners/listener.js';
export { engineOf } from '../engine/outbox.js';
export type { DirectEvent } from '../publishing/recorder.js';
export { keyAt } from '../listeners/key-path.js';
export { readLedger } from '../limits/ledger.js';
export { snoozeOf } from '../listeners/snooze.js';
export { whole } from '../options.js';
export { statusesOf, type Bounds } from '../operations/operations.js';
export { isDeadLetter } from '../listeners/dead-letter.js';
export { prefixOf, qualify, qualifyAs, tenantField, tenantIn, unqualify } from '../codec/tenant-text.js';
export { tenantToList } from '../operations/tenant-filter.js';
export { endsWith, startsWith } from '../store/sql/common/prefixes.js';
export { refuseWithoutTenancy } from '../tenants/changeover.js';
export { awaitsAdoption, isOwn, ownerOf } from '../tenants/ownership.js';
export { whoWaits, type Bound, type Waiting } from '../limits/waiting.js';
export { isTimerListener, timerListenerOf } from '../schedules/names.js';
