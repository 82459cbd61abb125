import type { GroupCount, Groups, GroupWork, Waking } from '../limits.js';
import { State } from '../rows.js';
import type { MemoryRegistry } from './memory-registry.js';
import { compareText, pairOf, type MemoryTable } from './memory-table.js';
import { first, SortedList } from './sorted-list.js';

interface HeldGroup {
  readonly listener: string;
  readonly group: string;
  readonly dueAt: number;
}

/** When each held group is to be woken. */
export class HeldGroups {
  private readonly byName = new Map<string, HeldGroup>();
  private readonly byTime = new SortedList<HeldGroup>(
    (a, b) => compareText(a.listener, b.listener) || a.dueAt - b.dueAt || compareText(a.group, b.group),
  );

  all(): Iterable<HeldGroup> {
    return this.byName.values();
  }

  /** The first to be due first. */
  of(listener: string, dueBy = Infinity): Iterable<HeldGroup> {
    return this.byTime.range((held) => compareText(held.listener, listener) || Number(held.dueAt > dueBy));
  }

  set(held: HeldGroup): void {
    this.delete(held);
    this.byName.set(pairOf(held.listener, held.group), held);
    this.byTime.add(held);
  }

  delete({ listener, group }: HeldGroup): void {
    const known = this.byName.get(pairOf(listener, group));
    if (known) this.byTime.delete(known);
    this.byName.delete(pairOf(listener, group));
  }
}

export class MemoryGroups implements Groups {
  readonly inUse = true;

  constructor(
    private readonly table: MemoryTable,
    private readonly held: HeldGroups,
    private readonly registry: Pick<MemoryRegistry, 'isPaused'>,
    private readonly now: () => number,
  ) {}

  async peek(listener: string): Promise<GroupWork> {
    const [queued] = this.table.queuedAfter(listener, '');
    const [next] = this.held.of(listener);
    return { queued: queued !== undefined, dueIn: next && next.dueAt - this.now() };
  }

  async after(listener: string, group: string, limit: number): Promise<string[]> {
    const groups: string[] = [];
    while (groups.length < limit && !this.registry.isPaused(listener)) {
      const [row] = this.table.queuedAfter(listener, groups.at(-1) ?? group);
      if (!row) break;
      groups.push(row.group as string);
    }
    return groups;
  }

  async waiting(listener: string, prefix: string | undefined, limit: number): Promise<GroupCount[]> {
    const counts = new Map<string, GroupCount>();
    for (const { id, state, context, group = '', ...row } of this.table.rows.values()) {
      if (row.listener !== listener || state >= State.READY || !(context ?? '').startsWith(prefix ?? '')) continue;
      const { count = 0, firstId = id } = counts.get(group) ?? {};
      counts.set(group, { group, count: count + 1, firstId: Math.min(id, firstId) });
    }
    return [...counts.values()].sort((a, b) => b.count - a.count || a.firstId - b.firstId).slice(0, limit);
  }

  async assign(groups: ReadonlyMap<number, string>, token: string): Promise<void> {
    for (const row of this.table.withIds([...groups.keys()])) {
      if (row.token === token) this.table.update(row, { state: State.QUEUED, group: groups.get(row.id) });
    }
  }

  async hold(listener: string, delays: ReadonlyMap<string, number>, each: number): Promise<number> {
    const { table } = this;
    for (const [group, delay] of delays) this.held.set({ listener, group, dueAt: this.now() + delay });
    const rows = [...delays.keys()].flatMap((group) => first(table.inGroup(State.QUEUED, listener, group), each));
    for (const row of rows) table.update(row, { state: State.HELD });
    return rows.length;
  }

  async wake(listener: string, { limit, each, again, early }: Waking): Promise<number> {
    const due = first(this.held.of(listener, early ? Infinity : this.now()), limit);
    for (const held of due) {
      const rows = first(this.table.inGroup(State.HELD, listener, held.group), each + 1);
      for (const row of rows.slice(0, each)) this.table.update(row, { state: State.QUEUED });
      if (rows.length > each) this.held.set({ ...held, dueAt: this.now() + again });
      else this.held.delete(held);
    }
    return due.length;
  }

  async ungroup(listener: string, limit: number): Promise<number> {
    const rows = first(this.table.queuedAfter(listener, ''), limit);
    for (const row of rows) this.table.update(row, { state: State.READY });
    return rows.length;
  }
}
