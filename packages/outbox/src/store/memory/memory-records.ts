import { plainKeyOf, tenantIn } from '../../codec/tenant-text.js';
import { IN_QUEUE, State, Suspicion, type Row } from '../rows.js';
import type { Action, Criteria, Reassignment, Records, Reference, Tally } from '../store.js';
import { type MemoryRow, type MemoryTable } from './memory-table.js';

export class MemoryRecords implements Records {
  constructor(
    private readonly table: MemoryTable,
    private readonly now: () => number,
  ) {}

  async find(criteria: Criteria, limit: number): Promise<Row[]> {
    const page = this.matching(criteria).slice(-limit);
    return page.reverse().map((row) => ({ ...row }));
  }

  async references(criteria: Criteria, limit: number): Promise<Reference[]> {
    return this.matching(criteria).slice(0, limit);
  }

  async count(criteria: Criteria, most: number): Promise<number> {
    return Math.min(this.matching(criteria).length, most);
  }

  async tally(criteria: Criteria): Promise<Tally[]> {
    const now = this.now();
    const tallies = new Map<string, Tally>();
    for (const { id, name, place, finishedAt, publishedAt } of this.matching(criteria)) {
      const { count = 0, ahead = 0, lastAt = 0 } = tallies.get(name) ?? {};
      tallies.set(name, {
        name,
        count: count + 1,
        ahead: ahead + Number(place > now),
        lastId: id,
        lastAt: Math.max(lastAt, finishedAt ?? publishedAt),
      });
    }
    return [...tallies.values()];
  }

  private matching({
    before = Infinity,
    after = 0,
    states,
    olderThan,
    until = Infinity,
    prefix,
    plainKey,
    keys,
    delayed,
    limited,
    holding = [],
    holdsKey,
    unadopted,
    ...exact
  }: Criteria): MemoryRow[] {
    const now = this.now();
    const latest = Math.min(until, olderThan === undefined ? Infinity : now - olderThan);
    const fields = Object.entries(exact).filter(([, value]) => value !== undefined);
    const rows = exact.id === undefined ? [...this.table.rows.values()] : this.table.withIds([exact.id]);
    return rows.filter(
      (row) =>
        row.id < before &&
        row.id > after &&
        (states?.includes(row.state) ?? true) &&
        (row.finishedAt ?? row.publishedAt) <= latest &&
        (prefix === undefined || row.context?.startsWith(prefix)) &&
        (keys?.includes(row.key as string) ?? true) &&
        (plainKey === undefined || plainKeyOf(row) === plainKey) &&
        is(delayed, row.state === State.SCHEDULED && row.place > now) &&
        is(limited, row.state === State.HELD || (IN_QUEUE.includes(row.state) && holding.includes(row.listener))) &&
        is(holdsKey, row.state === State.DEAD && row.key !== null) &&
        (unadopted === undefined || unadopted === isUnadopted(row)) &&
        fields.every(([field, value]) => row[field as keyof Row] === value),
    );
  }

  async unadopted(after: number, limit: number): Promise<Row[]> {
    const rows = this.matching({ after }).filter(isUnadopted);
    return rows.slice(0, limit).map((row) => ({ ...row }));
  }

  async reassign(changes: readonly Reassignment[]): Promise<void> {
    for (const { id, key, context } of changes) {
      for (const row of this.table.withIds([id]).filter(isUnadopted)) this.table.update(row, { key, context });
    }
  }

  async apply(action: Action, ids: readonly number[], states: readonly State[]): Promise<number> {
    const now = this.now();
    const rows = this.table
      .withIds(ids)
      .filter((row) => states.includes(row.state) && (action !== 'restore' || row.dueAt > now));
    for (const row of rows) {
      if (action === 'delete') {
        this.table.delete(row);
      } else if (action === 'cancel') {
        this.table.update(row, { state: State.CANCELLED, finishedAt: now });
      } else if (action === 'restore') {
        this.table.update(row, { state: State.SCHEDULED, place: row.dueAt, finishedAt: null });
      } else {
        this.table.update(row, {
          state: State.READY,
          place: row.state > State.DEAD || row.place > now ? now : row.place,
          attempts: row.state === State.SCHEDULED ? row.attempts : 0,
          dueAt: now,
          finishedAt: null,
          suspicion: Suspicion.NONE,
        });
      }
    }
    return rows.length;
  }
}

function isUnadopted({ context }: Row): boolean {
  return tenantIn(context) === undefined;
}

function is(wanted: boolean | undefined, actual: boolean): boolean {
  return wanted === undefined || wanted === actual;
}
