import type { Unadopted } from '@oncommit/core';
import { checkPayload, definitionOf, inTenant, nameOf, Plan, type Database, type Scope } from '@oncommit/core/internal';
import { checkKnown, ignore } from '@oncommit/resilience/internal';
import type { SqlDatabase } from '@oncommit/sql/internal/schema';
import { checkName, isStorable } from '../codec/names.js';
import { decodePayload, withVersion } from '../codec/stored-event.js';
import { prefixOf, qualify, tenantField, tenantIn, unqualify } from '../codec/tenant-text.js';
import { encodeValue } from '../codec/values.js';
import { OutboxSchemaError, OutboxUsageError } from '../errors.js';
import type { Directory } from '../listeners/directory.js';
import { keyAt } from '../listeners/key-path.js';
import { Listener } from '../listeners/listener.js';
import { tenantToList } from '../operations/tenant-filter.js';
import { whole, type Settings } from '../options.js';
import type { Adoption } from '../schema/adoption.js';
import { schedulesAddition } from '../schema/schedules.js';
import type { Store } from '../store/store.js';
import type { Changeover } from '../tenants/changeover.js';
import { isOwn, ownerOf } from '../tenants/ownership.js';
import { SHARED_TIMERS, timerListenerOf } from './names.js';
import type { ScheduleOptions, ScheduleRecord, SchedulesOptions } from './schedule.js';
import type { Definition, ScheduleRow, ScheduleStore } from './store/store.js';
import type { Timers } from './timers.js';
import { labelOf, TIMING_OPTIONS, timingOf } from './cron/timing.js';

const PAGE = 1000;
const JOIN = new Plan('A change to a schedule');
const OWN_TRANSACTION = new Plan('A change to a schedule', { isolation: 'READ COMMITTED' });

/** What schedules use of their outbox. */
export interface SchedulesHost {
  readonly settings: Settings;
  readonly store: Pick<Store, 'registry'>;
  readonly database: Database;
  readonly sql: SqlDatabase | undefined;
  readonly directory: Directory;
  readonly changeover: Pick<Changeover, 'guard'>;
  readonly adoption: Pick<Adoption, 'require'>;
  readonly announcer: { changed(): void };
  readonly relay: { attend(): Promise<void> } | undefined;
  readonly isFollowing: boolean;
  follow(): Promise<void>;
  ready(): Promise<void>;
  background<T>(work: () => T): T;
}

interface LateSchedule extends Pick<ScheduleRecord, 'id' | 'tenant'> {
  readonly timer: string;
  readonly lag: number;
}

/** Creates, removes and lists schedules. Each change joins the caller's transaction, if there is one. */
export class Schedules {
  constructor(
    private readonly rows: ScheduleStore,
    private readonly timers: Timers,
    private readonly host: SchedulesHost,
  ) {}

  async schedule(options: ScheduleOptions): Promise<void> {
    const definition = await this.definitionOf(options);
    await this.prepare(labelOf(definition.id));
    await this.change(async (scope) => {
      const { adoption, directory } = this.host;
      if ((definitionOf(options.event)?.version ?? 1) > 1) {
        await adoption.require('eventVersions', `The event's version in ${labelOf(definition.id)}`, scope);
      }
      if (!directory.isRecorded(SHARED_TIMERS)) await this.recordSharedTimers(scope);
      const id = await this.storedId(definition.id, scope);
      const { row, now } = await this.rows.reserve(id, scope);
      refuseDeclared(row);
      await this.timers.set({ ...definition, id }, row, now, scope);
    });
  }

  async unschedule(id: string): Promise<boolean> {
    if (typeof id !== 'string') throw new TypeError("A schedule's id must be a string.");
    if (!this.host.isFollowing) await this.host.follow();
    if (!isStorable(id) || !(await this.hasTable())) return false;
    return this.change(async (scope) => {
      const row = (await this.rows.lock(await this.storedId(id, scope), scope))?.row;
      refuseDeclared(row);
      if (row) await this.timers.remove(row, scope);
      return row !== undefined;
    });
  }

  /** An extra tick, which leaves the next one as it is. `overlap` applies to it. Undefined if there is no such schedule. */
  async tickNow(id: string): Promise<{ scheduledAt: Date | undefined } | undefined> {
    if (!this.host.isFollowing) await this.host.follow();
    if (!isStorable(id) || !(await this.hasTable())) return undefined;
    return this.change(async (scope) => {
      const isDeclared = scope.tenant === undefined && (await this.rows.get(id, scope))?.event === null;
      const locked = await this.rows.lock(isDeclared ? id : await this.storedId(id, scope), scope);
      if (!locked) return undefined;
      const time = await this.timers.tickNow(locked.row, locked.now, scope);
      return { scheduledAt: time === undefined ? undefined : new Date(time) };
    });
  }

  /** How many schedules there are, and the `limit` that are furthest behind, each with the listener of its timer. */
  async census(limit: number): Promise<{ count: number; late: LateSchedule[] }> {
    await this.host.ready();
    if (!(await this.hasTable())) return { count: 0, late: [] };
    const tenant = this.host.database.runtime.tenancy?.tenant;
    const { count, late } = await this.rows.census(tenant === undefined ? '' : prefixOf(tenant), limit);
    return {
      count,
      late: late.map((row) => ({
        id: unqualify(row.id),
        ...tenantField(row.id),
        timer: timerListenerOf(row),
        lag: row.lag,
      })),
    };
  }

  async list(options: SchedulesOptions): Promise<ScheduleRecord[]> {
    checkKnown('Outbox.schedules', options, 'limit after tenant');
    const limit = options.limit === undefined ? Infinity : whole('limit', options.limit);
    const { tenancy } = this.host.database.runtime;
    const tenant = tenantToList(tenancy, options.tenant);
    const after = cursorOf(options.after, tenant, tenancy !== undefined);
    await this.host.ready();
    if (tenant === false || !(await this.hasTable())) return [];

    const prefix = tenant === undefined ? '' : prefixOf(tenant);
    const rows: ScheduleRow[] = [];
    for (
      let page: ScheduleRow[] | undefined;
      (!page || page.length === PAGE) && rows.length < limit;
      rows.push(...page)
    ) {
      page = await this.rows.page(page?.at(-1)?.id ?? after, Math.min(PAGE, limit - rows.length));
      // A tenant's ids are next to each other.
      page = page.filter(({ id }) => id.startsWith(prefix));
    }
    return this.recordsOf(rows);
  }

  /** One schedule of the running code's tenant. With none, that may be a `@DurableCron` or one from before `tenancy`. */
  async get(id: string): Promise<ScheduleRecord | undefined> {
    const { database } = this.host;
    await this.host.ready();
    if (!isStorable(id) || !(await this.hasTable())) return undefined;
    const own = await this.rows.get(qualify(database, id));
    const row = own ?? (database.runtime.tenancy?.tenant === undefined ? await this.rows.get(id) : undefined);
    return row && (await this.recordsOf([row]))[0];
  }

  private async recordsOf(rows: readonly ScheduleRow[]): Promise<ScheduleRecord[]> {
    const { tenancy } = this.host.database.runtime;
    const live = (await this.host.store.registry.relays()).filter(({ expired }) => !expired);
    const listeners = new Set(live.flatMap((relay) => Object.keys(relay.listeners)));
    const events = new Set(live.flatMap((relay) => Object.values(relay.listeners).flat()));
    return rows.map((row) => ({
      ...recordOf(row, row.event === null ? listeners.has(row.id) : events.has(row.event)),
      ...(tenancy && isUnadopted(row) && { unadopted: true }),
    }));
  }

  /** Gives the schedules from before `tenancy` their tenants, as far as `tenancy.adopt` knows them. */
  async adoptAll(onError: (error: unknown) => void): Promise<void> {
    const { database, directory } = this.host;
    if (!directory.isRecorded(SHARED_TIMERS) || !(await this.hasTable())) return;
    for (let page: ScheduleRow[] | undefined; !page || page.length === PAGE;) {
      page = await this.rows.page(page?.at(-1)?.id ?? '', PAGE);
      for (const row of page.filter(isUnadopted)) {
        const tenant = await ownerOf(database, describe(row)).catch((error) => void onError(error));
        if (tenant === undefined) continue;
        await inTenant(tenant ?? undefined, () => this.change((scope) => this.move(row.id, scope)));
      }
    }
  }

  /** The id as it is stored. A schedule that this tenant made before `tenancy` is moved there first. */
  private async storedId(id: string, scope: Scope): Promise<string> {
    const { database } = this.host;
    this.host.changeover.guard(`A change to the schedule ${JSON.stringify(id)}`, scope);
    if (!database.runtime.tenancy) return id;
    const earlier = await this.rows.get(id, scope);
    if (scope.tenant === undefined) refuseDeclared(earlier);
    if (earlier && isUnadopted(earlier) && (await isOwn(database, describe(earlier)))) await this.move(id, scope);
    return qualify(database, id);
  }

  /** Its old timer has no tenant and will find no row, so it gets a new one for the same tick. */
  private async move(id: string, scope: Scope): Promise<void> {
    const earlier = (await this.rows.lock(id, scope))?.row;
    if (!earlier) return;
    await this.rows.delete(id, scope);
    const moved = { ...earlier, id: qualify(this.host.database, id) };
    if ((await this.rows.reserve(moved.id, scope)).row) return;
    await this.rows.save(moved, scope);
    await this.timers.mend(moved, scope);
  }

  /**
   * Runs the shared timers here once any instance has made a schedule. The list of listeners, which is read anyway,
   * says so, and an application without schedules pays nothing.
   */
  noticeSharedTimers(): void {
    const { directory, settings, relay } = this.host;
    if (!directory.isRecorded(SHARED_TIMERS) || directory.local.has(SHARED_TIMERS)) return;
    directory.add(new Listener(this.timers.listener(SHARED_TIMERS, 'The timers of schedules'), settings));
    // If this fails, the next renewal of the lease tells the others.
    void this.host.background(() => relay?.attend().catch(ignore));
  }

  /** Throws unless schedules can be stored. `label` names the one that is about to be. */
  async prepare(label: string): Promise<void> {
    if (!this.host.isFollowing) await this.host.follow();
    if (await this.hasTable()) return;
    throw new OutboxSchemaError(
      `There is no table for ${label} yet. Run the SQL that \`oncommit migrate --print --missing\` shows, or set ` +
        'migrate: true.',
    );
  }

  /** A change takes several writes, so one that fails leaves the caller's transaction unable to commit. */
  change<T>(work: (scope: Scope) => Promise<T>): Promise<T> {
    const { database } = this.host;
    const plan = database.currentScope() ? JOIN : OWN_TRANSACTION;
    return database.run(plan, () => work(database.currentScope() as Scope));
  }

  /** Someone may have migrated since this instance started. */
  async hasTable(): Promise<boolean> {
    const { sql } = this.host;
    if (!sql || sql.has(schedulesAddition.component)) return true;
    await sql.readVersions();
    return sql.has(schedulesAddition.component);
  }

  private async recordSharedTimers(scope: Scope): Promise<void> {
    const { store, directory, announcer } = this.host;
    await store.registry.saveListener(SHARED_TIMERS, {});
    scope.store.afterCommit(async () => {
      if (directory.isRecorded(SHARED_TIMERS)) return;
      await directory.refresh();
      announcer.changed();
    });
  }

  /** Refuses now whatever would keep a tick from being stored. */
  private async definitionOf(options: ScheduleOptions): Promise<Definition> {
    const { settings, directory, database } = this.host;
    const { payloadBytes: maxBytes, payloadDepth: maxDepth, nameLength } = settings.limits;
    if (typeof options?.id !== 'string' || options.id === '') {
      throw new TypeError("Outbox.schedule needs an id, such as { id: 'report.42' }.");
    }
    const label = labelOf(options.id);
    checkKnown(`Outbox.schedule, for ${label},`, options, `${TIMING_OPTIONS} cron event payload`);
    checkName(`The id of ${label}`, options.id, nameLength);
    const timing = timingOf(options.cron, options, label);
    if (!options.event) throw new TypeError(`Outbox.schedule needs an event for ${label}.`);
    const event = checkName(`The event name of ${label}`, nameOf(options.event), nameLength);

    const known = typeof options.event === 'string' ? database.runtime.events.definitions.get(event) : options.event;
    const checking = checkPayload(known, options.payload);
    // Without a wait, the payload is copied before the caller can change it.
    const { payload, version, unchanged } = checking instanceof Promise ? await checking : checking;
    const text = encodeValue(payload, { what: `The payload of ${label}`, maxBytes, maxDepth });
    for (const { listener, path } of directory.routesOf(event)) {
      const what = `The key of ${label} for '${listener}'`;
      if (path !== null) checkName(what, keyAt(payload, path, what) ?? '', nameLength);
    }
    return { ...timing, event, payload: withVersion(text, version), unchanged };
  }
}

function isUnadopted({ id, event }: ScheduleRow): boolean {
  return event !== null && tenantIn(id) === undefined;
}

function describe({ id, event, payload }: ScheduleRow): Unadopted {
  return { kind: 'schedule', name: event as string, id, payload: decodePayload(payload as string) };
}

/** The stored id that a page starts after. `tenant` is whose schedules are listed. */
function cursorOf(
  after: SchedulesOptions['after'] = '',
  tenant: string | null | undefined | false,
  hasTenants: boolean,
): string {
  const last: Partial<ScheduleRecord> = typeof after === 'object' && after ? after : { id: after };
  if (typeof last.id !== 'string' || !isStorable(last.id)) throw new TypeError("after must be a schedule's id.");
  if (tenant !== undefined) return prefixOf(tenant || null) + last.id;
  if (hasTenants && typeof after === 'string' && after !== '') {
    throw new TypeError('after must be the last schedule itself, since an id alone does not tell its tenant.');
  }
  const isQualified = last.tenant !== undefined || (hasTenants && last.event !== undefined && !last.unadopted);
  return isQualified ? prefixOf(last.tenant) + last.id : last.id;
}

function refuseDeclared(row: ScheduleRow | undefined): void {
  if (!row || row.event !== null) return;
  throw new OutboxUsageError(
    `A @DurableCron declares ${labelOf(row.id)}. Change it in the code. Once that code is gone, Outbox.retire removes it.`,
  );
}

function recordOf(row: ScheduleRow, attended: boolean): ScheduleRecord {
  const { id, cron, timeZone, missed, overlap, event, payload, nextAt, lastAt } = row;
  return {
    id: unqualify(id),
    ...tenantField(id),
    cron,
    timeZone,
    missed,
    overlap,
    event: event ?? undefined,
    payload: payload === null ? undefined : decodePayload(payload),
    nextTickAt: new Date(nextAt),
    lastTickAt: lastAt === null ? undefined : new Date(lastAt),
    attended,
  };
}
