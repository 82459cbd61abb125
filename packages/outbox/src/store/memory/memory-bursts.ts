import type { Burst, Bursts } from '../limits.js';
import { joinedAt, State } from '../rows.js';
import type { MemoryRow, MemoryTable } from './memory-table.js';
import { first } from './sorted-list.js';

const isDue = ({ state }: MemoryRow): boolean => state !== State.SCHEDULED && state !== State.DEAD;

/** A row that others were merged into is due before it was published. */
export class MemoryBursts implements Bursts {
  constructor(
    private readonly table: MemoryTable,
    private readonly now: () => number,
  ) {}

  async read(listener: string, keys: readonly string[]): Promise<Burst[]> {
    const now = this.now();
    return keys.flatMap((key) => {
      const bursts = new Map<string, Burst>();
      for (const row of first(this.table.line(listener, key), Infinity, isDue)) {
        const { id, name } = row;
        const { count = 0, lastId = 0, lastAt = 0, mergedId } = bursts.get(name) ?? {};
        bursts.set(name, {
          key,
          name,
          count: count + 1,
          lastId: Math.max(lastId, id),
          lastAt: Math.max(lastAt, joinedAt(row)),
          mergedId: row.dueAt < row.publishedAt ? Math.min(mergedId ?? id, id) : mergedId,
          now,
        });
      }
      return [...bursts.values()];
    });
  }

  async markMerged(ids: readonly number[], since: number): Promise<void> {
    for (const row of this.table.withIds(ids)) this.table.update(row, { dueAt: Math.min(since, row.publishedAt - 1) });
  }

  async deleteBefore(listener: string, { key, name }: Burst, id: number, limit: number): Promise<number> {
    const isEarlier = (row: MemoryRow): boolean =>
      row.name === name && row.id < id && isDue(row) && row.state !== State.RUNNING;
    const rows = first(this.table.line(listener, key), limit, isEarlier);
    for (const row of rows) this.table.delete(row);
    return rows.length;
  }
}
