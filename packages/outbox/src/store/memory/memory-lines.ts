import { State, type Position } from '../rows.js';
import type { Lines } from '../store.js';
import type { MemoryTable } from './memory-table.js';
import { first } from './sorted-list.js';

export class MemoryLines implements Lines {
  constructor(private readonly table: MemoryTable) {}

  async fronts(listener: string, keys: readonly string[], token: string): Promise<Position[]> {
    const front = (key: string, leastPlace: number): Position[] =>
      first(this.table.line(listener, key, leastPlace), 1, (row) => row.token !== token);
    return keys.flatMap((key) => [...front(key, 0), ...front(key, 1)]).map((row) => ({ ...row }));
  }

  async running(listener: string, keys: readonly string[], token: string): Promise<Map<string, boolean>> {
    const found = new Map<string, boolean>();
    for (const key of keys) {
      const running = [...this.table.held(State.RUNNING, listener, key)].filter((row) => row.token !== token);
      const hasPlace = running.some((row) => row.place > 0);
      if (running.length > 0) found.set(key, hasPlace);
    }
    return found;
  }

  async parkedAmong(listener: string, keys: readonly string[]): Promise<string[]> {
    return keys.filter((key) => first(this.table.held(State.PARKED, listener, key), 1).length > 0);
  }

  async parkedAfter(listener: string, key: string | undefined, limit: number): Promise<string[]> {
    return first(this.table.parkedAfter(listener, key), limit).map((row) => row.key as string);
  }

  async unpark(listener: string, heads: readonly Position[], followers: number): Promise<void> {
    const { table } = this;
    for (const { id, key } of heads) {
      const behind = followers > 0 ? first(table.line(listener, key as string), followers + 1) : [];
      for (const row of [...table.withIds([id]), ...behind]) {
        if (row.state === State.PARKED) table.update(row, { state: State.READY });
      }
    }
  }
}
