import type { Unadopted } from '@oncommit/core';
import type { Database } from '@oncommit/core/internal';
import { decodePayload, headersOf } from '../codec/stored-event.js';
import { prefixOf, qualifyAs } from '../codec/tenant-text.js';
import { decodeValue } from '../codec/values.js';
import type { Directory } from '../listeners/directory.js';
import type { Settings } from '../options.js';
import { wakeKeys } from '../ordering/wake.js';
import type { TaskHost } from '../repeater.js';
import type { Row } from '../store/rows.js';
import type { Reassignment, Store } from '../store/store.js';
import { ownerOf } from './ownership.js';

const PAGE = 100;
/** A search that is asked for again rests this many times as long as it last took. */
const REST = 10;

export interface AdopterHost extends TaskHost {
  readonly database: Database;
  readonly settings: Pick<Settings, 'retryPause'>;
  readonly store: Pick<Store, 'records' | 'lines'>;
  readonly directory: Pick<Directory, 'local'>;
  readonly announcer: { ready(listener: string): void };
  readonly schedules: { adoptAll(onError: (error: unknown) => void): Promise<void> };
}

/**
 * Gives the deliveries and schedules from before `tenancy` their tenants. A delivery is changed in place, so it keeps its
 * id, its attempts and its turn ahead of its tenant's later ones.
 */
export class Adopter {
  private searching: Promise<void> | undefined;
  /** How many listeners were here at the last search. */
  private searchedFor = -1;
  private restsUntil = 0;

  /** Deliveries of the names in `ownNames` are the outbox's own, and never had a tenant. */
  constructor(
    private readonly host: AdopterHost,
    private readonly ownNames: readonly string[],
  ) {}

  /** Called ahead of delivering. It searches once, and again if listeners have been added. */
  async catchUp(): Promise<void> {
    await this.searching;
    if (this.searchedFor !== this.host.directory.local.size) await this.search();
  }

  /** A relay has met such a delivery: an instance without `tenancy` has stored it since, or `adopt` had no answer. */
  notice(): void {
    if (this.searching || performance.now() < this.restsUntil) return;
    this.search().catch((error) => this.host.logger.warn(`Could not adopt deliveries: ${String(error)}`));
  }

  async stop(): Promise<void> {
    await this.searching?.catch(() => undefined);
  }

  private search(): Promise<void> {
    const { host } = this;
    const [started, listeners] = [performance.now(), host.directory.local.size];
    return (this.searching ??= host.background(async () => {
      try {
        await this.adoptAll();
        this.searchedFor = listeners;
      } finally {
        this.searching = undefined;
        this.restsUntil = performance.now() + Math.max(host.settings.retryPause, REST * (performance.now() - started));
      }
    }));
  }

  private async adoptAll(): Promise<void> {
    const { store, schedules, logger } = this.host;
    const failures: unknown[] = [];
    for (let page: Row[] | undefined; !page || page.length === PAGE;) {
      page = await store.records.unadopted(page?.at(-1)?.id ?? 0, PAGE);
      const changes: (Reassignment & { listener: string })[] = [];
      for (const row of page) {
        try {
          const tenant = await this.tenantOf(row);
          if (tenant === undefined) continue;
          const key = row.key === null ? null : qualifyAs(tenant, row.key);
          changes.push({ id: row.id, listener: row.listener, key, context: prefixOf(tenant) + (row.context ?? '') });
        } catch (error) {
          failures[0] ??= error;
        }
      }
      if (changes.length > 0) await store.records.reassign(changes);
      await this.wake([...changes, ...page]);
    }
    await schedules.adoptAll((error) => (failures[0] ??= error));
    if (failures.length > 0)
      logger.warn(`tenancy.adopt failed, so what it was asked about waits: ${String(failures[0])}`);
  }

  /** Only an instance with a listener's code knows what its deliveries stand for. */
  private async tenantOf(row: Row): Promise<string | null | undefined> {
    const { directory, database } = this.host;
    if (this.ownNames.includes(row.name)) return null;
    const definition = directory.local.get(row.listener)?.definition;
    if (!definition) return undefined;
    const delivery = describe(row);
    return definition.ownerOf?.(delivery) ?? ownerOf(database, delivery);
  }

  /** A parked delivery may now be the first of its line, old or new. */
  private async wake(rows: readonly { listener: string; key: string | null }[]): Promise<void> {
    const { store, announcer } = this.host;
    for (const listener of new Set(rows.map((row) => row.listener))) {
      const keys = new Set(rows.flatMap((row) => (row.listener === listener ? (row.key ?? []) : [])));
      if (keys.size > 0 && (await wakeKeys(store.lines, listener, [...keys], 0))) announcer.ready(listener);
    }
  }
}

function describe(row: Row): Unadopted {
  return {
    kind: 'delivery',
    name: row.name,
    id: row.eventId,
    listener: row.listener,
    key: row.key ?? undefined,
    payload: decodePayload(row.payload),
    headers: headersOf(row),
    context: row.context === null ? undefined : decodeValue(row.context),
  };
}
