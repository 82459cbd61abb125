import { sql, VERSIONS, type Sql } from '@oncommit/sql/internal/schema';
import type {
  Attendance,
  Connection,
  ListenerRow,
  Registry,
  RelayRow,
  Subscriptions,
  Traits,
  VersionReading,
} from '../../store.js';
import type { Columns } from './columns.js';
import { executorOf, Tables } from './tables.js';

/** Traits are stored among the events, under a name that no event can have. So they need no column, and no read. */
const TRAITS = '\0';

/** Leases keep the database's own clock, which tests do not move. */
export class SqlRegistry extends Tables implements Registry {
  lastVersion: VersionReading | undefined;
  private readonly relayTable = this.db.table('relays');

  /** Inserts the listener, or replaces its events and leaves `paused` as it is. */
  protected upsertListener(id: string, events: string): Sql {
    return sql`INSERT INTO ${this.listenerTable} (id, events) VALUES (${id}, ${events})
      ON CONFLICT (id) DO UPDATE SET events = excluded.events`;
  }

  async listeners(): Promise<ListenerRow[]> {
    const { db } = this;
    const at = performance.now();
    const rows = await this.select(sql`SELECT id, events, paused FROM ${this.listenerTable}
      UNION ALL SELECT NULL, NULL, version FROM ${db.table(VERSIONS)} WHERE component = 'outbox'`);
    // A caller's transaction may read from an old snapshot.
    if (!db.database.currentScope() && at > (this.lastVersion?.at ?? -Infinity)) {
      this.lastVersion = { version: Number(rows.find(({ id }) => id === null)?.paused), at };
    }
    const listeners = rows.filter(({ id }) => id !== null);
    return listeners.map((row) => {
      const { [TRAITS]: traits, ...events } = JSON.parse(row.events as string);
      return { id: row.id as string, events, traits, paused: Number(row.paused) === 1 };
    });
  }

  async saveListener(id: string, events: Subscriptions, traits?: Traits): Promise<void> {
    await this.db.write(this.upsertListener(id, JSON.stringify({ ...events, [TRAITS]: traits })));
  }

  async setPaused(id: string, paused: boolean): Promise<void> {
    await this.db.write(sql`UPDATE ${this.listenerTable} SET paused = ${Number(paused)} WHERE id = ${id}`);
  }

  async removeListener(id: string): Promise<void> {
    await this.db.write(sql`DELETE FROM ${this.listenerTable} WHERE id = ${id}`);
  }

  async relays(): Promise<RelayRow[]> {
    const { rows } = await this.db.query<Columns>(
      sql`SELECT id, listeners, started_at, seen_at, expires_at - ${this.db.now} AS remaining FROM ${this.relayTable}`,
    );
    return rows.map((row) => ({
      id: row.id as string,
      listeners: JSON.parse(row.listeners as string),
      startedAt: Number(row.started_at),
      seenAt: Number(row.seen_at),
      expired: Number(row.remaining) < 0,
    }));
  }

  async addRelay(id: string, listeners: Attendance, lease: number): Promise<void> {
    const { now } = this.db;
    await this.db.query(sql`INSERT INTO ${this.relayTable} (id, listeners, started_at, seen_at, expires_at)
      VALUES (${id}, ${JSON.stringify(listeners)}, ${now}, ${now}, ${now} + ${lease})`);
  }

  /** `seen_at` always changes, since some MySQL drivers count only the rows that did. */
  async renewRelay(id: string, listeners: Attendance, lease: number, on?: Connection): Promise<boolean> {
    const { now } = this.db;
    const statement = sql`UPDATE ${this.relayTable} SET listeners = ${JSON.stringify(listeners)},
      seen_at = CASE WHEN seen_at = ${now} THEN seen_at + 1 ELSE ${now} END, expires_at = ${now} + ${lease} WHERE id = ${id}`;
    return (await this.db.query(statement, executorOf(on))).rowCount > 0;
  }

  async removeRelay(id: string): Promise<void> {
    await this.db.write(sql`DELETE FROM ${this.relayTable} WHERE id = ${id}`);
  }

  removeExpiredRelays(): Promise<number> {
    return this.change(sql`DELETE FROM ${this.relayTable} WHERE expires_at < ${this.db.now}`);
  }
}
