import type { Shares } from '../limits.js';
import { byUrgency, sizeOf, State, Suspicion } from '../rows.js';
import type { Claimed, ClaimRequest, Commit, Failure, NextWork, Queue, StoreSettings } from '../store.js';
import type { MemoryRegistry } from './memory-registry.js';
import type { MemoryRow, MemoryTable } from './memory-table.js';
import { first } from './sorted-list.js';

export class MemoryQueue implements Queue {
  readonly largestClaim = 1000;

  constructor(
    private readonly table: MemoryTable,
    private readonly registry: MemoryRegistry,
    private readonly settings: StoreSettings,
    private readonly now: () => number,
  ) {}

  async claim({ listener, token, limit, bytes, exceptKeys, shares }: ClaimRequest): Promise<Claimed> {
    if (!shares && this.registry.isPaused(listener)) return { rows: [], more: false };
    const except = new Set<string | null>(exceptKeys);
    const rows: MemoryRow[] = [];
    let size = 0;
    let more = false;
    for (const row of shares ? this.sharesOf(listener, shares) : this.table.ready(listener)) {
      if (except.has(row.key)) continue;
      rows.push(row);
      size += sizeOf(row);
      more = rows.length >= limit || size >= bytes;
      if (more) break;
    }
    for (const row of rows) this.table.update(row, { state: State.RUNNING, token });
    return { rows: rows.map((row) => ({ ...row })), more };
  }

  private sharesOf(listener: string, shares: Shares): MemoryRow[] {
    const rows = [...shares].flatMap(([group, share]) =>
      first(this.table.inGroup(State.QUEUED, listener, group), share),
    );
    return rows.sort(byUrgency);
  }

  async complete(ids: readonly number[], token: string, commit?: Commit): Promise<void> {
    const { table, settings } = this;
    const rows = this.owned(ids, token);
    const finish = (): void => {
      for (const row of rows) {
        if (settings.keepCompleted === 0) table.delete(row);
        else table.update(row, { state: State.COMPLETED, attempts: row.attempts + 1, finishedAt: this.now() });
      }
    };
    if (commit) commit.onCommit(finish);
    else finish();
  }

  async acknowledge(ids: readonly number[], token: string, commit: Commit, lost: () => Error): Promise<void> {
    if (this.owned(ids, token).length < ids.length) throw lost();
    return this.complete(ids, token, commit);
  }

  async fail(id: number, token: string, { state, delay, error, counts }: Failure, commit?: Commit): Promise<boolean> {
    const [row] = this.owned([id], token);
    if (!row) return false;
    const change = (): void => {
      const time = state === State.SCHEDULED ? { dueAt: this.now() + delay } : { finishedAt: this.now() };
      const attempts = row.attempts + Number(counts);
      this.table.update(row, { ...time, state, error, attempts, suspicion: Suspicion.NONE });
    };
    if (commit) commit.onCommit(change);
    else change();
    return true;
  }

  async discard(ids: readonly number[], token: string): Promise<void> {
    for (const row of this.owned(ids, token)) this.table.delete(row);
  }

  async release(ids: readonly number[], token: string, state: State): Promise<void> {
    this.giveUp(ids, token, { state });
  }

  async postpone(ids: readonly number[], token: string, until: number | Date): Promise<void> {
    const dueAt = typeof until === 'number' ? this.now() + until : Math.max(this.now(), until.getTime());
    this.giveUp(ids, token, { state: State.SCHEDULED, dueAt });
  }

  private giveUp(ids: readonly number[], token: string, changes: Partial<MemoryRow>): void {
    for (const row of this.owned(ids, token)) {
      const suspicion = row.suspicion === Suspicion.ISOLATED ? Suspicion.SUSPECTED : row.suspicion;
      this.table.update(row, { ...changes, suspicion });
    }
  }

  async isolate(id: number, token: string): Promise<boolean> {
    const [row] = this.owned([id], token);
    if (row) this.table.update(row, { suspicion: Suspicion.ISOLATED });
    return row !== undefined;
  }

  private owned(ids: readonly number[], token: string): MemoryRow[] {
    return this.table.withIds(ids).filter((row) => row.token === token);
  }

  async peek(listeners: readonly string[]): Promise<NextWork[]> {
    return listeners.map((listener) => {
      const [ready] = this.table.ready(listener);
      const [next] = this.table.scheduled(listener);
      return { listener, ready: ready !== undefined, dueIn: next && next.dueAt - this.now() };
    });
  }

  async promote(listener: string, limit: number): Promise<number> {
    const due = first(this.table.scheduled(listener, this.now()), limit);
    for (const row of due) this.table.update(row, { state: State.READY });
    return due.length;
  }

  async claimTokens(): Promise<string[]> {
    return [...new Set(Array.from(this.table.running(), (row) => row.token as string))];
  }

  async recover(token: string): Promise<number> {
    const rows = [...this.table.running()].filter((row) => row.token === token);
    for (const row of rows) {
      const attempts = row.attempts + 1 - (row.suspicion & 1);
      this.table.update(row, { state: State.READY, attempts, suspicion: row.suspicion | 1 });
    }
    return rows.length;
  }

  async prune(limit: number): Promise<number> {
    const old = first(this.table.completed(this.now() - this.settings.keepCompleted), limit);
    for (const row of old) this.table.delete(row);
    return old.length;
  }
}
