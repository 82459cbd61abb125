import type { Store, StoreSettings } from '../store.js';
import { MemoryBursts } from './memory-bursts.js';
import { MemoryCounts } from './memory-counts.js';
import { HeldGroups, MemoryGroups } from './memory-groups.js';
import { MemoryIdempotencyKeys, type KnownKey } from './memory-idempotency-keys.js';
import { MemoryIntake, type KnownId } from './memory-intake.js';
import { MemoryLines } from './memory-lines.js';
import { MemoryPermits, PermitTables } from './memory-permits.js';
import { MemoryQueue } from './memory-queue.js';
import { MemoryRecords } from './memory-records.js';
import { MemoryRegistry } from './memory-registry.js';
import { MemoryTable } from './memory-table.js';
import { MemoryTenantClaims } from './memory-tenant-claims.js';
import { TransactionalMap } from './transactional-map.js';

class Contents {
  readonly table = new MemoryTable();
  readonly ids = new TransactionalMap<KnownId>();
  readonly keys = new TransactionalMap<KnownKey>();
  readonly held = new HeldGroups();
  readonly permits = new PermitTables();
  readonly registry = new MemoryRegistry();
}

const contentsOfAdapters = new WeakMap<object, Contents>();

/** Outboxes on one adapter share their contents, as they would share a database. */
export function memoryStore(adapter: object, settings: StoreSettings): Store {
  const contents = contentsOfAdapters.get(adapter) ?? new Contents();
  contentsOfAdapters.set(adapter, contents);
  const { table, ids, keys, held, permits, registry } = contents;
  const now = (): number => Date.now() + settings.clockOffset;
  return {
    intake: new MemoryIntake(table, ids, now),
    queue: new MemoryQueue(table, registry, settings, now),
    lines: new MemoryLines(table),
    groups: new MemoryGroups(table, held, registry, now),
    permits: new MemoryPermits(permits, held, now),
    bursts: new MemoryBursts(table, now),
    records: new MemoryRecords(table, now),
    counts: new MemoryCounts(table, now),
    tenantClaims: new MemoryTenantClaims(table, registry),
    registry,
    idempotencyKeys: new MemoryIdempotencyKeys(keys, now),
  };
}
