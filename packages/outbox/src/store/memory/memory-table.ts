import { byPlace, byUrgency, State, storedStateOf, Suspicion, type NewRow, type Row } from '../rows.js';
import { SortedList } from './sorted-list.js';

/** Changed only through `MemoryTable.update`, which keeps the indexes in step. */
export type MemoryRow = Row & { readonly token: string | null; readonly group?: string };

type Compare = (a: MemoryRow, b: MemoryRow) => number;

const byListener: Compare = (a, b) => compareText(a.listener, b.listener);
const byKey: Compare = (a, b) => byListener(a, b) || compareText(a.key ?? '', b.key ?? '');
const byGroup: Compare = (a, b) => byListener(a, b) || compareText(a.group ?? '', b.group ?? '') || byUrgency(a, b);

/** The deliveries of a memory store. It has the indexes of the SQL table, so its costs grow as little. */
export class MemoryTable {
  /** In the order of their ids. */
  readonly rows = new Map<number, MemoryRow>();
  private readonly lines = new SortedList<MemoryRow>((a, b) => byKey(a, b) || byPlace(a, b));
  private readonly indexes = {
    [State.HELD]: new SortedList<MemoryRow>(byGroup),
    [State.QUEUED]: new SortedList<MemoryRow>(byGroup),
    [State.READY]: new SortedList<MemoryRow>((a, b) => byListener(a, b) || byUrgency(a, b)),
    [State.SCHEDULED]: new SortedList<MemoryRow>((a, b) => byListener(a, b) || a.dueAt - b.dueAt || a.id - b.id),
    [State.RUNNING]: new SortedList<MemoryRow>((a, b) => byKey(a, b) || a.id - b.id),
    [State.PARKED]: new SortedList<MemoryRow>((a, b) => byKey(a, b) || a.id - b.id),
    [State.DEAD]: undefined,
    [State.SKIPPED]: undefined,
    [State.COMPLETED]: new SortedList<MemoryRow>((a, b) => Number(a.finishedAt) - Number(b.finishedAt) || a.id - b.id),
    [State.CANCELLED]: undefined,
  };
  private lastId = 0;

  insert(added: NewRow, now: number): void {
    const { delay, at, ...content } = added;
    const row: MemoryRow = {
      ...content,
      id: ++this.lastId,
      state: storedStateOf(added),
      publishedAt: now,
      dueAt: at ?? now + delay,
      place: at ?? (delay > 0 ? now + delay : 0),
      finishedAt: content.error === null ? null : now,
      attempts: 0,
      suspicion: Suspicion.NONE,
      token: null,
    };
    this.rows.set(row.id, row);
    this.reindex('add', row);
  }

  /** Does nothing to a row that was deleted. A row that stops running loses its token. */
  update(row: MemoryRow, changes: Partial<MemoryRow>): void {
    if (!this.rows.has(row.id)) return;
    this.reindex('delete', row);
    Object.assign(row, changes);
    if (row.state !== State.RUNNING) Object.assign(row, { token: null });
    this.reindex('add', row);
  }

  delete(row: MemoryRow): void {
    if (this.rows.delete(row.id)) this.reindex('delete', row);
  }

  private reindex(change: 'add' | 'delete', row: MemoryRow): void {
    this.indexes[row.state]?.[change](row);
    if (row.key !== null && row.state <= State.DEAD) this.lines[change](row);
  }

  withIds(ids: readonly number[]): MemoryRow[] {
    return ids.flatMap((id) => this.rows.get(id) ?? []);
  }

  /** Most urgent first. */
  ready(listener: string): Iterable<MemoryRow> {
    return this.indexes[State.READY].range((row) => compareText(row.listener, listener));
  }

  /** Most urgent first. */
  inGroup(state: typeof State.QUEUED | typeof State.HELD, listener: string, group: string): Iterable<MemoryRow> {
    return this.indexes[state].range(
      (row) => compareText(row.listener, listener) || compareText(row.group ?? '', group),
    );
  }

  /** The queued rows of the groups above `group`. */
  queuedAfter(listener: string, group: string): Iterable<MemoryRow> {
    return this.indexes[State.QUEUED].range(
      (row) => compareText(row.listener, listener) || -Number((row.group ?? '') <= group),
    );
  }

  /** The first to fall due first. */
  scheduled(listener: string, dueBy = Infinity): Iterable<MemoryRow> {
    return this.indexes[State.SCHEDULED].range(
      (row) => compareText(row.listener, listener) || Number(row.dueAt > dueBy),
    );
  }

  running(): Iterable<MemoryRow> {
    return this.indexes[State.RUNNING].range(() => 0);
  }

  completed(finishedBy: number): Iterable<MemoryRow> {
    return this.indexes[State.COMPLETED].range((row) => Number(Number(row.finishedAt) > finishedBy));
  }

  /** One key's rows by place and id, from `leastPlace` on. */
  line(listener: string, key: string, leastPlace = 0): Iterable<MemoryRow> {
    return this.lines.range((row) => compareKey(row, listener, key) || -Number(row.place < leastPlace));
  }

  /** Those of one key's rows that are running, or parked. */
  held(state: typeof State.RUNNING | typeof State.PARKED, listener: string, key: string): Iterable<MemoryRow> {
    return this.indexes[state].range((row) => compareKey(row, listener, key));
  }

  /** The parked rows of the keys above `key`. */
  parkedAfter(listener: string, key: string | undefined): Iterable<MemoryRow> {
    return this.indexes[State.PARKED].range(
      (row) => compareText(row.listener, listener) || -Number(key !== undefined && (row.key ?? '') <= key),
    );
  }
}

function compareKey(row: MemoryRow, listener: string, key: string): number {
  return compareText(row.listener, listener) || compareText(row.key ?? '', key);
}

export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** One map key for two names, which hold no NUL. */
export function pairOf(first: string, second: string): string {
  return `${first}\0${second}`;
}
