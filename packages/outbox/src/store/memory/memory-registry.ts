import type { Attendance, ListenerRow, Registry, RelayRow, Subscriptions, Traits } from '../store.js';

export class MemoryRegistry implements Registry {
  private readonly listenerRows = new Map<string, ListenerRow>();
  private readonly relayRows = new Map<string, Omit<RelayRow, 'expired'> & { lease: number }>();

  isPaused(id: string): boolean {
    return this.listenerRows.get(id)?.paused ?? false;
  }

  async listeners(): Promise<ListenerRow[]> {
    return [...this.listenerRows.values()];
  }

  async saveListener(id: string, events: Subscriptions, traits?: Traits): Promise<void> {
    this.listenerRows.set(id, { id, events, traits, paused: this.isPaused(id) });
  }

  async setPaused(id: string, paused: boolean): Promise<void> {
    const row = this.listenerRows.get(id);
    if (row) this.listenerRows.set(id, { ...row, paused });
  }

  async removeListener(id: string): Promise<void> {
    this.listenerRows.delete(id);
  }

  async relays(): Promise<RelayRow[]> {
    return [...this.relayRows.values()].map(({ lease, ...row }) => ({
      ...row,
      expired: row.seenAt + lease < Date.now(),
    }));
  }

  async addRelay(id: string, listeners: Attendance, lease: number): Promise<void> {
    this.relayRows.set(id, { id, listeners, lease, startedAt: Date.now(), seenAt: Date.now() });
  }

  async renewRelay(id: string, listeners: Attendance, lease: number): Promise<boolean> {
    const row = this.relayRows.get(id);
    if (row) this.relayRows.set(id, { ...row, listeners, lease, seenAt: Date.now() });
    return row !== undefined;
  }

  async removeRelay(id: string): Promise<void> {
    this.relayRows.delete(id);
  }

  async removeExpiredRelays(): Promise<number> {
    const expired = [...this.relayRows.values()].filter(({ seenAt, lease }) => seenAt + lease < Date.now());
    for (const { id } of expired) this.relayRows.delete(id);
    return expired.length;
  }
}
