import type { Database } from '@oncommit/core/internal';
import { isOwn, prefixOf, qualify, tenantField, unqualify } from '@oncommit/outbox/internal';
import type { Address, Rider } from '../sql/dialect.js';
import type { HistoryEntry, NewEntry } from '../step/instance.js';
import type { Arrival, ArrivalFilter } from './arrivals.js';
import type {
  Cursor,
  FirstQuestion,
  HistoryFilter,
  HistoryPage,
  Journal,
  MovableJournal,
  Notes,
  Prefetch,
  Rejections,
} from './journal.js';

/** Keeps each tenant's records apart, by storing an entity's id with its tenant. */
export class TenantJournal implements Journal {
  constructor(
    private readonly stored: Journal & Partial<MovableJournal>,
    private readonly database: Database,
  ) {}

  /** A step moves what its entity had before `tenancy`, since it holds the lock. */
  async enter(at: Address, prefetch: Prefetch | undefined): Promise<void> {
    if (!(await this.isOwnFromBefore(at))) return;
    // Its answer took no account of the records that are about to move.
    await prefetch?.cancel();
    await this.stored.move?.(at, this.own(at));
  }

  lock(entityId: string, rider?: Rider): Promise<boolean> {
    return this.stored.lock(qualify(this.database, entityId), rider);
  }

  prefetch(at: Address, question: FirstQuestion, expires: boolean): Prefetch | undefined {
    return this.stored.prefetch?.(this.own(at), question, expires);
  }

  claim(at: Address, key: string, expires: boolean): Promise<boolean> {
    return this.stored.claim(this.own(at), key, expires);
  }

  release(at: Address, key: string): Promise<void> {
    return this.stored.release(this.own(at), key);
  }

  expireKeys(workflow: string, keep: number, limit: number): Promise<number> {
    return this.stored.expireKeys(workflow, keep, limit);
  }

  async read(at: Address, latest: boolean): Promise<Notes> {
    return this.stored.read(!latest && (await this.isOwnFromBefore(at)) ? at : this.own(at), latest);
  }

  write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void> {
    return this.stored.write(this.own(at), field, value);
  }

  async forget(at: Address): Promise<void> {
    if (await this.isOwnFromBefore(at)) await this.stored.move?.(at, this.own(at));
    await this.stored.forget(this.own(at));
  }

  record(at: Address, entry: NewEntry): Promise<void> {
    return this.stored.record(this.own(at), entry);
  }

  async flushHistory(): Promise<void> {
    await this.stored.flushHistory?.();
  }

  async history(at: Address, page: HistoryPage): Promise<HistoryEntry[]> {
    const entries = await this.stored.history(this.own(at), page);
    if (await this.isOwnFromBefore(at)) entries.push(...(await this.stored.history(at, page)));
    const newest = entries.sort((a, b) => Number(b.id) - Number(a.id)).slice(0, page.limit);
    return newest.map((entry) => plain({ ...entry, entityId: this.own(at).entityId }));
  }

  async rejections(which: Rejections, limit: number, before: Cursor | undefined): Promise<HistoryEntry[]> {
    return (await this.stored.rejections(which, limit, before)).map(plain);
  }

  countRejections(which: Rejections): Promise<number> {
    return this.stored.countRejections(which);
  }

  arrivals(filter: ArrivalFilter): Promise<Arrival[]> {
    return this.stored.arrivals(filter);
  }

  async deleteEntries(filter: HistoryFilter, limit: number): Promise<number> {
    const { workflow, entityId } = filter;
    if (entityId === undefined) {
      const tenant = this.database.runtime.tenancy?.tenant;
      return this.stored.deleteEntries(tenant === undefined ? filter : { ...filter, prefix: prefixOf(tenant) }, limit);
    }
    const at = { workflow, entityId };
    const earlier = (await this.isOwnFromBefore(at)) ? await this.stored.deleteEntries(filter, limit) : 0;
    return earlier + (await this.stored.deleteEntries({ ...filter, ...this.own(at) }, limit));
  }

  private own({ workflow, entityId }: Address): Address {
    return { workflow, entityId: qualify(this.database, entityId) };
  }

  private async isOwnFromBefore(at: Address): Promise<boolean> {
    // An id that is refused must not be looked up either: it could name another tenant's records.
    this.own(at);
    if (!(await this.stored.holds?.(at))) return false;
    return isOwn(this.database, { kind: 'entity', name: at.workflow, id: at.entityId });
  }
}

function plain(entry: HistoryEntry): HistoryEntry {
  return { ...entry, entityId: unqualify(entry.entityId), ...tenantField(entry.entityId) };
}
