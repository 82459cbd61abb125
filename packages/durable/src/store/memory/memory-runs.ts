import { unqualify } from '@oncommit/outbox/internal';
import type { ChildRow, NewRun, RunCount, RunCriteria, RunRow, Runs, RunStatus, RunSummaryRow } from '../store.js';
import { pairOf, Tables, type MemoryRun } from './tables.js';

export class MemoryRuns extends Tables implements Runs {
  insert(run: NewRun, status: RunStatus): Promise<boolean> {
    return this.contents.runs.inTurn(pairOf(run.fn, run.id), this.scope, (known) => {
      if (!known) this.add(run, { status });
      return !known;
    });
  }

  async get(fn: string, id: string): Promise<RunRow | undefined> {
    return this.contents.runs.get(pairOf(fn, id), this.scope);
  }

  async byUid(uid: string): Promise<RunRow | undefined> {
    return this.runOf(uid);
  }

  async find(criteria: RunCriteria, limit: number): Promise<RunSummaryRow[]> {
    return this.matching(criteria)
      .sort((a, b) => (a.uid < b.uid ? 1 : -1))
      .slice(0, limit);
  }

  async count(criteria: RunCriteria): Promise<RunCount[]> {
    const counts = new Map<string, RunCount>();
    for (const { fn, status, parentStep } of this.matching(criteria)) {
      const step = criteria.parent === undefined ? undefined : parentStep;
      const group = pairOf(pairOf(fn, status), step ?? '');
      counts.set(group, { fn, status, step, count: (counts.get(group)?.count ?? 0) + 1 });
    }
    return [...counts.values()];
  }

  private matching({ statuses, before, prefix = '', storedId, plainId, ...exact }: RunCriteria): RunRow[] {
    const fields = Object.entries({ ...exact, id: storedId }).filter(([, value]) => value !== undefined);
    return this.contents.runs
      .all(this.scope)
      .filter((run) => fields.every(([field, value]) => run[field as keyof RunRow] === value))
      .filter(({ uid, status }) => (before === undefined || uid < before) && (statuses?.includes(status) ?? true))
      .filter(({ id }) => id.startsWith(prefix) && (plainId === undefined || unqualify(id) === plainId));
  }

  cancel(fn: string, id: string, error: string): Promise<boolean> {
    return this.update(fn, id, ({ ending, finishedAt, status }) => {
      if (ending !== null || finishedAt !== null) return undefined;
      return { ending: 'cancelled', outcome: error, status: status === 'stuck' ? status : 'undoing' };
    });
  }

  resume(fn: string, id: string): Promise<boolean> {
    return this.update(fn, id, ({ uid, status, ending, epoch }) => {
      if (status !== 'stuck') return undefined;
      this.onCommit(() => {
        const entries = this.contents.entries.get(uid);
        for (const [key, entry] of entries ?? []) {
          if (entry.state === 'blocked') entries?.set(key, { ...entry, state: 'open', attempts: 0, dueAt: null });
        }
      });
      return { status: ending ? 'undoing' : 'running', problem: null, stalls: 0, epoch: epoch + 1 };
    });
  }

  async endingAmong(uids: readonly string[]): Promise<RunRow[]> {
    return uids.flatMap((uid) => this.runOf(uid) ?? []).filter(({ ending }) => ending !== null);
  }

  async addChildren(parent: string, step: string, position: number, children: readonly NewRun[]): Promise<void> {
    const key = pairOf(parent, step);
    for (const child of children) this.add(child, { parent, parentStep: step });
    this.onCommit(() => {
      const uids = this.contents.children.get(key) ?? [];
      for (const [index, { uid }] of children.entries()) uids[position + index] = uid;
      this.contents.children.set(key, uids);
    });
    await this.countChildren(key, children.length);
  }

  async childrenEnded(parent: string, step: string, count: number): Promise<boolean> {
    return this.runOf(parent) !== undefined && (await this.countChildren(pairOf(parent, step), -count)) === 0;
  }

  async children(parent: string, step: string, position: number, count: number): Promise<ChildRow[]> {
    const uids = this.contents.children.get(pairOf(parent, step)) ?? [];
    return uids.slice(position, position + count).flatMap((uid) => this.runOf(uid) ?? []);
  }

  private countChildren(key: string, change: number): Promise<number> {
    const { unfinishedChildren } = this.contents;
    return unfinishedChildren.inTurn(key, this.scope, (count = 0) => {
      unfinishedChildren.set(key, count + change || undefined, this.scope);
      return count + change;
    });
  }

  private add(run: NewRun, fields: Partial<MemoryRun>): void {
    const { contents, scope } = this;
    const key = pairOf(run.fn, run.id);
    const row: MemoryRun = {
      ...run,
      status: 'running',
      epoch: 0,
      ending: null,
      outcome: null,
      problem: null,
      stalls: 0,
      origin: null,
      parent: '',
      parentStep: '',
      createdAt: this.now(),
      startedAt: null,
      wakeAt: null,
      finishedAt: null,
      expiresAt: null,
      ...fields,
    };
    contents.runs.set(key, row, scope);
    contents.keys.set(run.uid, key);
    scope?.store.afterRollback(() => contents.keys.delete(run.uid));
  }

  private update(fn: string, id: string, change: (run: RunRow) => Partial<RunRow> | undefined): Promise<boolean> {
    const { runs } = this.contents;
    const key = pairOf(fn, id);
    return runs.inTurn(key, this.scope, (run) => {
      const fields = run && change(run);
      if (run && fields) runs.set(key, { ...run, ...fields }, this.scope);
      return fields !== undefined;
    });
  }
}
