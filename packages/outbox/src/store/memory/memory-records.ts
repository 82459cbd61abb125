import { plainKeyOf, tenantIn } from '../../codec/tenant-text.js';
import { State, Suspicion, type Row } from '../rows.js';
import type { Action, Criteria, Reassignment, Records, Reference } from '../store.js';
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

  private matching({
    before = Infinity,
    after = 0,
    states,
    olderThan,
    prefix,
    plainKey,
    keys,
    ...exact
  }: Criteria): MemoryRow[] {
    const latest = olderThan === undefined ? Infinity : this.now() - olderThan;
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
    const rows = this.table.withIds(ids).filter((row) => states.includes(row.state));
    for (const row of rows) {
      if (action === 'delete') {
        this.table.delete(row);
      } else if (action === 'cancel') {
        this.table.update(row, { state: State.CANCELLED, finishedAt: now });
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
