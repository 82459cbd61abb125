import type { StoreDialect } from '../common/dialect.js';
import { SqlRegistry } from '../common/registry.js';
import { SqlTenantClaims } from '../common/tenant-claims.js';
import { PostgresBursts } from './bursts.js';
import { PostgresCounts } from './counts.js';
import { PostgresGroups } from './groups.js';
import { PostgresIdempotencyKeys } from './idempotency-keys.js';
import { PostgresIntake } from './intake.js';
import { addLimits } from './limits-schema.js';
import { PostgresLines } from './lines.js';
import { PostgresNotifications } from './notifications.js';
import { PostgresPermits } from './permits.js';
import { PostgresQueue } from './queue.js';
import { PostgresRecords } from './records.js';
import { routines } from './routines.js';
import { createTables } from './schema.js';

export const postgres: StoreDialect = {
  createTables,
  qualifyRoutines: (ddl) => ddl.qualified(routines),
  addLimits,
  indexCounts: () => [],
  indexTenants: () => [],
  store: (db, settings) => ({
    intake: new PostgresIntake(db, settings),
    queue: new PostgresQueue(db, settings),
    lines: new PostgresLines(db, settings),
    groups: new PostgresGroups(db, settings),
    permits: new PostgresPermits(db, settings),
    bursts: new PostgresBursts(db, settings, new PostgresRecords(db, settings)),
    records: new PostgresRecords(db, settings),
    counts: new PostgresCounts(db, settings),
    tenantClaims: new SqlTenantClaims(db, settings, { byId: '', skipLocked: 'FOR UPDATE SKIP LOCKED' }),
    registry: new SqlRegistry(db, settings),
    idempotencyKeys: new PostgresIdempotencyKeys(db, settings),
    notifications: new PostgresNotifications(db),
  }),
};
