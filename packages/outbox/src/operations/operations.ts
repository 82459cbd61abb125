import type { Database } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { SqlDatabase } from '@oncommit/sql/internal/schema';
import { isStorable } from '../codec/names.js';
import { prefixOf } from '../codec/tenant-text.js';
import type { BulkOptions, DeliveryFilter, DeliveryRecord, DeliveryStatus, FindOptions } from '../delivery.js';
import { OutboxUsageError } from '../errors.js';
import { whole } from '../options.js';
import { wakeKeys } from '../ordering/wake.js';
import { FEATURES } from '../schema/adoption.js';
import { State } from '../store/rows.js';
import type { Action, Criteria, Reference, Store, Tally } from '../store/store.js';
import { criteriaOf, parseId, recordOf, STATES, statusOf, type Tenants } from './criteria.js';
import { holdingListeners } from './holding.js';

const BATCH = 500;
const { pending, completed, dead, cancelled } = STATES;

/** The states that each action may touch, and those that it does when the filter names no status. */
const ACTIONS: Record<Action, { allowed: readonly State[]; usual: readonly State[] }> = {
  retry: { allowed: [State.SCHEDULED, ...dead, ...cancelled], usual: dead },
  restore: { allowed: cancelled, usual: cancelled },
  cancel: { allowed: [...pending, ...dead], usual: [...pending, ...dead] },
  delete: { allowed: [...pending, ...completed, ...dead, ...cancelled], usual: [...completed, ...cancelled] },
};

/** The same by status, as an operator is told. */
export function statusesOf(action: Action): Record<'allowed' | 'usual', DeliveryStatus[]> {
  const named = (states: readonly State[]): DeliveryStatus[] => [...new Set(states.map(statusOf))];
  return { allowed: named(ACTIONS[action].allowed), usual: named(ACTIONS[action].usual) };
}

/** Keeps a bulk change to what an operator was shown: what has matched since is left alone. */
export interface Bounds {
  readonly count: number;
  readonly lastId: number;
  /** When the last of them was published or, if it is dead or cancelled, became so. */
  readonly lastAt: number;
}

/** What operations use of their outbox. */
export interface OperationsHost {
  readonly store: Pick<Store, 'records' | 'lines' | 'registry' | 'permits'>;
  readonly database: Pick<Database, 'currentScope' | 'runtime'>;
  readonly sql: Pick<SqlDatabase, 'has'> | undefined;
  readonly directory: { refresh(): Promise<void>; forget(listener: string): Promise<void> };
  readonly announcer: { ready(listener: string): void; changed(): void };
  /** This instance's relay, while it runs. */
  readonly relay: { handBack(listener: string): void; attend(): Promise<void> } | undefined;
  /** Resolves once the tables are there. */
  ready(): Promise<void>;
}

/** What operators do. Each joins the caller's transaction, if there is one, and needs no listener's code. */
export class Operations {
  constructor(private readonly host: OperationsHost) {}

  async find({ limit = 100, before, ...filter }: FindOptions): Promise<DeliveryRecord[]> {
    const criteria = await this.criteriaOf(filter);
    const cursor = before === undefined ? undefined : parseId(before);
    if (before !== undefined && cursor === undefined) throw new TypeError("before must be a delivery's id.");
    return this.read(criteria && { ...criteria, before: cursor }, whole('limit', limit, 1, 1000));
  }

  /** One search for the deliveries of several keys. With `tenancy`, the filter must name whose keys they are. */
  async findByKeys(filter: DeliveryFilter, keys: readonly string[], limit: number): Promise<DeliveryRecord[]> {
    const criteria = keys.length > 0 ? await this.criteriaOf(filter) : undefined;
    return this.read(criteria && { ...criteria, keys: keys.map((key) => (criteria.prefix ?? '') + key) }, limit);
  }

  async get(id: string): Promise<DeliveryRecord | undefined> {
    const number = parseId(id);
    return (await this.read(number === undefined ? undefined : { ...this.own, id: number }, 1))[0];
  }

  private async read(criteria: Criteria | undefined, limit: number): Promise<DeliveryRecord[]> {
    await this.host.ready();
    return criteria
      ? (await this.host.store.records.find(criteria, limit)).map((row) => recordOf(row, this.tenants))
      : [];
  }

  get tenants(): Tenants {
    const { database, sql } = this.host;
    const { tenancy } = database.runtime;
    return { tenancy, areStored: tenancy !== undefined || sql?.has('outbox', FEATURES.tenants) === true };
  }

  /** Under a tenant, what keeps a search to its deliveries. */
  private get own(): Criteria {
    const tenant = this.host.database.runtime.tenancy?.tenant;
    return tenant === undefined ? {} : { prefix: prefixOf(tenant) };
  }

  /** The filter is checked at once. What it means depends on the tables, which may not have been read yet. */
  private async criteriaOf(filter: DeliveryFilter): Promise<Criteria | undefined> {
    criteriaOf(filter, this.tenants);
    await this.host.ready();
    const criteria = criteriaOf(filter, this.tenants);
    if (criteria?.limited === undefined) return criteria;
    return { ...criteria, holding: await holdingListeners(this.host.store) };
  }

  /** How many match. It stops counting at `most`. */
  async count(filter: DeliveryFilter, most: number): Promise<number> {
    const criteria = await this.criteriaOf(filter);
    return criteria ? this.host.store.records.count(criteria, most) : 0;
  }

  /** What `applyToAll` would change now. */
  async tally(action: Action, filter: DeliveryFilter): Promise<Tally[]> {
    const criteria = await this.affectedBy(action, filter);
    return criteria ? this.host.store.records.tally(criteria) : [];
  }

  private async affectedBy(action: Action, filter: DeliveryFilter): Promise<Criteria | undefined> {
    const criteria = await this.criteriaOf(filter);
    const { allowed, usual } = ACTIONS[action];
    const states = criteria?.states?.filter((state) => allowed.includes(state)) ?? usual;
    return criteria && states.length > 0 ? { ...criteria, states } : undefined;
  }

  /** With `status`, only if the delivery still has it. */
  async applyToOne(action: Action, id: string, status?: DeliveryStatus): Promise<boolean> {
    const number = parseId(id);
    const states = ACTIONS[action].allowed.filter((state) => status === undefined || statusOf(state) === status);
    if (number === undefined || states.length === 0) return false;
    return (await this.apply(action, { ...this.own, id: number, states })) > 0;
  }

  async applyToAll(action: Action, filter: DeliveryFilter, options?: BulkOptions, bounds?: Bounds): Promise<number> {
    const criteria = await this.affectedBy(action, filter);
    checkKnown('A bulk change', options, 'onProgress');
    const within = bounds && { before: bounds.lastId + 1, until: bounds.lastAt };
    return criteria ? this.apply(action, { ...criteria, ...within }, options, bounds?.count) : 0;
  }

  /** Oldest first, so that deliveries which are brought back keep their order. */
  private async apply(
    action: Action,
    criteria: Criteria,
    { onProgress }: BulkOptions = {},
    most = Infinity,
  ): Promise<number> {
    await this.host.ready();
    const { records } = this.host.store;
    let count = 0;
    for (let batch: Reference[] | undefined; count < most && (!batch || batch.length === BATCH);) {
      batch = await records.references({ ...criteria, after: batch?.at(-1)?.id }, Math.min(BATCH, most - count));
      if (batch.length === 0) break;
      const ids = batch.map(({ id }) => id);
      count += await records.apply(action, ids, criteria.states ?? []);
      await this.wakeAfterCommit(batch, action === 'retry' || action === 'restore');
      onProgress?.(count);
    }
    return count;
  }

  /** Lets the deliveries behind changed ones go on. With `ready`, relays must look at the changed ones too. */
  private wakeAfterCommit(changed: readonly Reference[], ready: boolean): Promise<void> {
    const { store, announcer } = this.host;
    return this.afterCommit(async () => {
      for (const listener of new Set(changed.map((row) => row.listener))) {
        const keys = new Set(changed.flatMap((row) => (row.listener === listener ? (row.key ?? []) : [])));
        const woken = keys.size > 0 && (await wakeKeys(store.lines, listener, [...keys], 0));
        if (woken || ready) announcer.ready(listener);
      }
    });
  }

  async setPaused(listener: string, paused: boolean): Promise<void> {
    const { store, directory, announcer } = this.host;
    await this.assertKnown(listener);
    await store.registry.setPaused(listener, paused);
    await this.afterCommit(async () => {
      if (paused) this.host.relay?.handBack(listener);
      await directory.refresh();
      announcer.changed();
    });
  }

  async retire(listener: string): Promise<void> {
    const { store, directory, announcer } = this.host;
    await this.assertKnown(listener);
    await store.registry.removeListener(listener);
    await this.afterCommit(async () => {
      await directory.forget(listener);
      await this.host.relay?.attend();
      announcer.changed();
    });
  }

  private async assertKnown(listener: string): Promise<void> {
    if (this.own.prefix !== undefined) {
      throw new OutboxUsageError(
        'A listener serves all tenants, so it cannot be paused, resumed or retired under one. Do that with no tenant.',
      );
    }
    await this.host.ready();
    const known = (await this.host.store.registry.listeners()).map(({ id }) => id);
    if (known.includes(listener)) return;
    const name = typeof listener === 'string' && isStorable(listener) ? JSON.stringify(listener) : 'of that id';
    throw new OutboxUsageError(`There is no listener ${name}. The recorded ones are: ${known.join(', ') || 'none'}.`);
  }

  private async afterCommit(work: () => Promise<void>): Promise<void> {
    const scope = this.host.database.currentScope();
    if (scope) scope.store.afterCommit(work);
    else await work();
  }
}
