import type { StoreDialect } from '../common/dialect.js';
import { SqlTenantClaims } from '../common/tenant-claims.js';
import { MysqlBursts } from './bursts.js';
import { indexTenants, MysqlCounts } from './counts.js';
import { MysqlGroups } from './groups.js';
import { MysqlIdempotencyKeys } from './idempotency-keys.js';
import { MysqlIntake } from './intake.js';
import { addLimits } from './limits-schema.js';
import { MysqlLines } from './lines.js';
import { MysqlPermits } from './permits.js';
import { MysqlQueue } from './queue.js';
import { MysqlRecords } from './records.js';
import { MysqlRegistry } from './registry.js';
import { createTables } from './schema.js';

export const mysql: StoreDialect = {
  createTables,
  qualifyRoutines: () => [],
  addLimits,
  indexCounts: () => [],
  indexTenants,
  store: (db, settings) => ({
    intake: new MysqlIntake(db, settings),
    queue: new MysqlQueue(db, settings),
    lines: new MysqlLines(db, settings),
    groups: new MysqlGroups(db, settings),
    permits: new MysqlPermits(db, settings),
    bursts: new MysqlBursts(db, settings, new MysqlRecords(db, settings)),
    records: new MysqlRecords(db, settings),
    counts: new MysqlCounts(db, settings),
    tenantClaims: new SqlTenantClaims(db, settings, {
      byId: 'FORCE INDEX (PRIMARY)',
      skipLocked: 'FOR UPDATE SKIP LOCKED',
    }),
    registry: new MysqlRegistry(db, settings),
    idempotencyKeys: new MysqlIdempotencyKeys(db, settings),
  }),
};
