import type { Scope } from '@oncommit/core/internal';
import { accepts, asTaken, ChangeRefused, CHECKPOINT_FIRST, mayTake } from '../store.js';
import type { Change, Entry, Journals, Locking, RunState, Taken, TakeRequest } from '../store.js';
import { pairOf, Tables, type MemoryRun } from './tables.js';

export class MemoryJournals extends Tables implements Journals {
  take(fn: string, requests: readonly TakeRequest[]): Promise<(Taken | undefined)[]> {
    const takeOne = (request: TakeRequest): Promise<Taken | undefined> =>
      this.withRun(pairOf(fn, request.id), 'skip', (found, key) => {
        if (!mayTake(found, request)) return undefined;
        const now = this.now();
        const run = { ...asTaken(found, request, now), expiresAt: null };
        this.contents.runs.set(key, run, this.scope);
        return { run, now };
      });
    return Promise.all(requests.map(takeOne));
  }

  async entries(uid: string): Promise<Entry[]> {
    return [...(this.contents.entries.get(uid)?.values() ?? [])];
  }

  async awaitingChildren(uid: string): Promise<string[]> {
    const { entries, unfinishedChildren } = this.contents;
    return [...(entries.get(uid)?.keys() ?? [])].filter((key) => unfinishedChildren.get(pairOf(uid, key), this.scope));
  }

  save(changes: readonly Change[], locking: Locking): Promise<boolean[]> {
    const saveOne = async (change: Change): Promise<boolean> =>
      (await this.withRun(this.contents.keys.get(change.uid) ?? '', locking, (run, key) => {
        if (!run || !accepts(run, change)) return false;
        this.contents.runs.set(key, change.state ? this.withState(run, change.state) : run, this.scope);
        this.onCommit(() => this.putEntries(change));
        return true;
      })) ?? false;
    return Promise.all(changes.map(saveOne));
  }

  saveWith(scope: Scope, changeOf: () => Change): void {
    const { runs, keys } = this.contents;
    const hold = runs.prepareHold(scope);
    let change: Change;
    const write = (): Promise<void> => {
      change = changeOf();
      const key = keys.get(change.uid) ?? '';
      return runs.inTurn(key, scope, (run) => {
        if (!accepts(run, change)) throw new ChangeRefused();
        hold(key);
      });
    };
    scope.enlist({ order: CHECKPOINT_FIRST, write, committed: () => this.putEntries(change) }, undefined);
  }

  isRefusal(error: unknown): boolean {
    return error instanceof ChangeRefused;
  }

  private async withRun<T>(
    key: string,
    locking: Locking,
    use: (run: MemoryRun | undefined, key: string) => T,
  ): Promise<T | undefined> {
    const { runs } = this.contents;
    if (locking === 'skip' && runs.isLocked(key, this.scope)) return undefined;
    return runs.inTurn(key, this.scope, (run) => use(run, key));
  }

  private withState(run: MemoryRun, { keep, ending, outcome, ...state }: RunState): MemoryRun {
    const now = this.now();
    const end = keep === null ? undefined : { finishedAt: now, expiresAt: now + keep, epoch: run.epoch + 1 };
    return { ...run, ...state, ending: run.ending ?? ending, outcome: run.outcome ?? outcome, ...end };
  }

  private putEntries({ uid, entries }: Change): void {
    const journal = this.contents.entries.get(uid) ?? new Map<string, Entry>();
    for (const entry of entries) journal.set(entry.key, entry);
    this.contents.entries.set(uid, journal);
  }
}
