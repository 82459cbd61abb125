import { TransactionTimeoutError } from '@oncommit/core';
import type { Scope } from '@oncommit/core/internal';
import { within } from '@oncommit/resilience/internal';
import { TransactionalMap } from '../../../store/memory/transactional-map.js';
import type { StoreSettings } from '../../../store/store.js';
import type { Census, Locked, Progress, ScheduleRow, ScheduleStore } from '../store.js';

class Contents {
  readonly rows = new TransactionalMap<ScheduleRow>();
  /** A transaction holds an id's lock while its write here is pending. The value resolves when that ends. */
  readonly locks = new TransactionalMap<Promise<void>>();
}

const contentsOfAdapters = new WeakMap<object, Contents>();

export class MemoryScheduleStore implements ScheduleStore {
  private readonly contents: Contents;

  /** Outboxes on one adapter share their schedules, as they would share a database. */
  constructor(
    adapter: object,
    private readonly settings: Pick<StoreSettings, 'clockOffset'>,
  ) {
    this.contents = contentsOfAdapters.get(adapter) ?? new Contents();
    contentsOfAdapters.set(adapter, this.contents);
  }

  async get(id: string, scope?: Scope): Promise<ScheduleRow | undefined> {
    return this.contents.rows.get(id, scope);
  }

  async lock(id: string, scope: Scope): ReturnType<ScheduleStore['lock']> {
    const { row, now } = await this.reserve(id, scope);
    return row && { row, now };
  }

  async reserve(id: string, scope: Scope): Promise<Locked> {
    const { rows, locks } = this.contents;
    for (let holder = locks.pending(id, scope); holder?.value; holder = locks.pending(id, scope)) {
      const { label } = holder.scope.transaction;
      await within(scope.database.waitTimeout, holder.value, () => {
        throw new TransactionTimeoutError(
          `${scope.label} waited too long for ${label}, which is changing the same schedule. Change schedules in ` +
            'the same order everywhere.',
        );
      });
    }
    locks.set(id, new Promise((resolve) => scope.store.afterCompletion(() => resolve())), scope);
    return { row: rows.get(id, scope), now: Date.now() + this.settings.clockOffset };
  }

  async save(row: ScheduleRow, scope: Scope): Promise<void> {
    this.contents.rows.set(row.id, row, scope);
  }

  async advance(id: string, progress: Progress, scope: Scope): Promise<void> {
    await this.save({ ...(this.contents.rows.get(id, scope) as ScheduleRow), ...progress }, scope);
  }

  async delete(id: string, scope: Scope): Promise<void> {
    this.contents.rows.delete(id, scope);
    scope.store.afterCommit(() => void this.contents.locks.purge(() => true, Infinity));
  }

  async page(after: string, limit: number): Promise<ScheduleRow[]> {
    const later = this.contents.rows.entries().filter(([id]) => id > after);
    later.sort(([a], [b]) => (a < b ? -1 : 1));
    return later.slice(0, limit).map(([, row]) => row);
  }

  async census(prefix: string, limit: number): Promise<Census> {
    const now = Date.now() + this.settings.clockOffset;
    const own = this.contents.rows.entries().filter(([id]) => id.startsWith(prefix));
    const late = own.map(([id, { event, nextAt }]) => ({ id, event, lag: now - nextAt })).filter(({ lag }) => lag > 0);
    return { count: own.length, late: late.sort((a, b) => b.lag - a.lag).slice(0, limit) };
  }
}
