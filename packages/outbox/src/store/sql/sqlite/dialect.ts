import type { StoreDialect } from '../common/dialect.js';
import { addGroupColumn, limitTables, partialGroupIndex } from '../common/limits-schema.js';
import { SqlRegistry } from '../common/registry.js';
import { deliveriesWithPartialIndexes, smallTables } from '../common/schema.js';
import { SqlTenantClaims } from '../common/tenant-claims.js';
import { SqliteBursts } from './bursts.js';
import { indexCounts, indexTenants, SqliteCounts } from './counts.js';
import { SqliteGroups } from './groups.js';
import { SqliteIdempotencyKeys } from './idempotency-keys.js';
import { SqliteIntake } from './intake.js';
import { SqliteLines } from './lines.js';
import { SqlitePermits } from './permits.js';
import { SqliteQueue } from './queue.js';
import { SqliteRecords } from './records.js';

export const sqlite: StoreDialect = {
  createTables: (ddl) => [...deliveriesWithPartialIndexes(ddl), ...smallTables(ddl)],
  qualifyRoutines: () => [],
  addLimits: (ddl) => [...limitTables(ddl), addGroupColumn(ddl), partialGroupIndex(ddl)],
  indexCounts,
  indexTenants,
  store: (db, settings) => ({
    intake: new SqliteIntake(db, settings),
    queue: new SqliteQueue(db, settings),
    lines: new SqliteLines(db, settings),
    groups: new SqliteGroups(db, settings),
    permits: new SqlitePermits(db, settings),
    bursts: new SqliteBursts(db, settings, new SqliteRecords(db, settings)),
    records: new SqliteRecords(db, settings),
    counts: new SqliteCounts(db, settings),
    tenantClaims: new SqlTenantClaims(db, settings, { byId: '', skipLocked: '' }),
    registry: new SqlRegistry(db, settings),
    idempotencyKeys: new SqliteIdempotencyKeys(db, settings),
  }),
};
