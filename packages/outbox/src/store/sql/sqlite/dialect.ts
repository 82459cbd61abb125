import type { StoreDialect } from '../common/dialect.js';
import { SqlRegistry } from '../common/registry.js';
import { deliveriesWithPartialIndexes, smallTables } from '../common/schema.js';
import { SqliteIdempotencyKeys } from './idempotency-keys.js';
import { SqliteIntake } from './intake.js';
import { SqliteLines } from './lines.js';
import { SqliteQueue } from './queue.js';
import { SqliteRecords } from './records.js';

export const sqlite: StoreDialect = {
  createTables: (ddl) => [...deliveriesWithPartialIndexes(ddl), ...smallTables(ddl)],
  qualifyRoutines: () => [],
  store: (db, settings) => ({
    intake: new SqliteIntake(db, settings),
    queue: new SqliteQueue(db, settings),
    lines: new SqliteLines(db, settings),
    records: new SqliteRecords(db, settings),
    registry: new SqlRegistry(db, settings),
    idempotencyKeys: new SqliteIdempotencyKeys(db, settings),
  }),
};
