import { byUrgency, sizeOf, State } from '../rows.js';
import type { Claimed, ClaimRequest, TenantClaims } from '../store.js';
import type { MemoryRegistry } from './memory-registry.js';
import type { MemoryRow, MemoryTable } from './memory-table.js';
import { first } from './sorted-list.js';

export class MemoryTenantClaims implements TenantClaims {
  constructor(
    private readonly table: MemoryTable,
    private readonly registry: Pick<MemoryRegistry, 'isPaused'>,
  ) {}

  async claim(request: ClaimRequest, prefixes: readonly string[]): Promise<Claimed> {
    const { token, limit, bytes } = request;
    const rows = this.candidates(request, prefixes);
    let size = 0;
    const last = rows.findIndex((row) => (size += sizeOf(row)) >= bytes);
    if (last >= 0) rows.splice(last + 1);
    for (const row of rows) this.table.update(row, { state: State.RUNNING, token });
    return { rows: rows.map((row) => ({ ...row })), more: last >= 0 || rows.length === limit };
  }

  private candidates({ listener, limit, exceptKeys, shares }: ClaimRequest, prefixes: readonly string[]): MemoryRow[] {
    const { table } = this;
    if (shares) {
      return [...shares]
        .flatMap(([group, share]) => first(own(table.inGroup(State.QUEUED, listener, group), prefixes), share))
        .sort(byUrgency);
    }
    return this.registry.isPaused(listener) ? [] : first(own(table.ready(listener), prefixes, exceptKeys), limit);
  }

  async groupsAfter(listener: string, group: string, limit: number, prefixes: readonly string[]): Promise<string[]> {
    if (this.registry.isPaused(listener)) return [];
    const rows = own(this.table.queuedAfter(listener, group), prefixes);
    return first(new Set(Array.from(rows, (row) => row.group as string)), limit);
  }
}

function* own(
  rows: Iterable<MemoryRow>,
  prefixes: readonly string[],
  exceptKeys: readonly (string | null)[] = [],
): Iterable<MemoryRow> {
  for (const row of rows) {
    if (prefixes.some((prefix) => row.context?.startsWith(prefix)) && !exceptKeys.includes(row.key)) yield row;
  }
}
