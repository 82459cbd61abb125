import type { Unadopted } from '@oncommit/core';
import type { Database } from '@oncommit/core/internal';
import {
  awaitsAdoption,
  decodeValue,
  ownerOf,
  qualify,
  tenantField,
  tenantIn,
  unqualify,
} from '@oncommit/outbox/internal';
import { titleOf } from '../errors.js';
import type {
  ChildRow,
  Journals,
  NewRun,
  RunCount,
  RunCriteria,
  RunRow,
  Runs,
  RunStatus,
  RunSummaryRow,
  Signals,
  Store,
} from './store.js';

/** The same store, in which a run's id belongs to the running code's tenant. */
export function tenantStore(store: Store, database: Database): Store & { readonly runs: TenantRuns } {
  const own = (id: string): string => qualify(database, id);
  const { journals, signals } = store;
  const ownJournals: Journals = {
    async take(fn, requests) {
      const stored = requests.map((request) => ({ ...request, id: own(request.id) }));
      return (await journals.take(fn, stored)).map((taken) => taken && { ...taken, run: plain(taken.run) });
    },
    entries: (uid) => journals.entries(uid),
    awaitingChildren: (uid) => journals.awaitingChildren(uid),
    save: (changes, locking) => journals.save(changes, locking),
    saveWith: (scope, change) => journals.saveWith(scope, change),
    isRefusal: (error) => journals.isRefusal(error),
  };
  const ownSignals: Signals = {
    add: (signal) => signals.add({ ...signal, runId: own(signal.runId) }),
    next: (run, events) => signals.next({ ...run, id: own(run.id) }, events),
    prune: (limit) => signals.prune(limit),
  };
  const runs = new TenantRuns(store.runs, database);
  return { runs, journals: ownJournals, signals: ownSignals, prune: (limit) => store.prune(limit) };
}

/** A run from before `tenancy` is moved to its tenant's id when that tenant first names it. */
export class TenantRuns implements Runs {
  constructor(
    private readonly stored: Runs,
    private readonly database: Database,
  ) {}

  /** Whose a run from before `tenancy` is. A child follows its parent, since no one else knows its id. */
  async ownerOf(fn: string, id: string): Promise<string | null | undefined> {
    let run = await this.stored.get(fn, id);
    while (run?.parent) {
      const parent = await this.stored.byUid(run.parent);
      if (!parent) break;
      run = parent;
    }
    const known = run && tenantIn(run.id);
    if (known !== undefined) return known;
    const stored: Unadopted = run
      ? { kind: 'run', name: run.fn, id: run.id, payload: decodeValue(run.input) }
      : { kind: 'run', name: fn, id };
    return ownerOf(this.database, stored);
  }

  async insert(run: NewRun, status: RunStatus): Promise<boolean> {
    await this.adopt(run.fn, run.id);
    return this.stored.insert({ ...run, id: this.own(run.id) }, status);
  }

  async get(fn: string, id: string): Promise<RunRow | undefined> {
    const run = await this.orAdopted(fn, id, () => this.stored.get(fn, this.own(id)));
    return run && plain(run);
  }

  async byUid(uid: string): Promise<RunRow | undefined> {
    const run = await this.stored.byUid(uid);
    return run && plain(run);
  }

  async find(criteria: RunCriteria, limit: number): Promise<RunSummaryRow[]> {
    return (await this.stored.find(criteria, limit)).map(plain);
  }

  count(criteria: RunCriteria): Promise<RunCount[]> {
    return this.stored.count(criteria);
  }

  cancel(fn: string, id: string, error: string): Promise<boolean> {
    return this.orAdopted(fn, id, () => this.stored.cancel(fn, this.own(id), error));
  }

  resume(fn: string, id: string): Promise<boolean> {
    return this.orAdopted(fn, id, () => this.stored.resume(fn, this.own(id)));
  }

  endingAmong(uids: readonly string[]): ReturnType<Runs['endingAmong']> {
    return this.stored.endingAmong(uids);
  }

  addChildren(parent: string, step: string, position: number, children: readonly NewRun[]): Promise<void> {
    const own = children.map((child) => ({ ...child, id: this.own(child.id) }));
    return this.stored.addChildren(parent, step, position, own);
  }

  childrenEnded(parent: string, step: string, count: number): Promise<boolean> {
    return this.stored.childrenEnded(parent, step, count);
  }

  async children(parent: string, step: string, position: number, count: number): Promise<ChildRow[]> {
    return (await this.stored.children(parent, step, position, count)).map(plain);
  }

  private own(id: string): string {
    return qualify(this.database, id);
  }

  private async orAdopted<T>(fn: string, id: string, attempt: () => Promise<T>): Promise<T> {
    const result = await attempt();
    if (result) return result;
    await this.adopt(fn, id);
    // Even if nothing was left to move: another instance may have moved the run just now.
    return attempt();
  }

  private async adopt(fn: string, id: string): Promise<void> {
    const own = this.own(id);
    if (!(await this.stored.holds?.(fn, id))) return;
    const owner = await this.ownerOf(fn, id);
    if (owner === undefined) throw awaitsAdoption(titleOf({ fn, id }));
    if (owner === tenantIn(own) && !(await this.stored.get(fn, own))) await this.stored.rename?.(fn, id, own);
  }
}

function plain<Row extends { readonly id: string }>(row: Row): Row {
  return { ...row, id: unqualify(row.id), ...tenantField(row.id) };
}
