import type { Scope } from '@oncommit/core/internal';
import { hashOf, list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, storedStateOf, type NewRow } from '../../rows.js';
import type { Commit, Intake, Withdrawal } from '../../store.js';
import { commitSqlOf, Tables } from './tables.js';

/** Keys share this many locks, which bounds what one transaction takes. Every instance must agree on it. */
const KEY_LOCKS = 1024;
const NOTHING = raw('');
const BATCH_ROWS = 1000;
/** Fits MySQL's packet limit even as hexadecimal UTF-8. */
const BATCH_CHARACTERS = 1024 * 1024;

export abstract class SqlIntake extends Tables implements Intake {
  /** Ids alone are not commit order, so each key is locked until COMMIT before its rows get their ids. */
  abstract append(rows: readonly NewRow[], commit: Commit): Promise<void>;
  abstract withdraw(withdrawal: Withdrawal, commit: Commit): Promise<void>;
  abstract remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean>;
  protected abstract deleteExpiredIds(limit: number): Sql;

  async time(commit: Commit): Promise<number> {
    const [clock] = await this.select(sql`SELECT ${this.now} AS moment`, commitSqlOf(commit));
    return Number(clock?.moment);
  }

  async remembers(name: string, id: string, scope: Scope): Promise<boolean> {
    const statement = sql`SELECT 1 AS known FROM ${this.eventIds}
      WHERE name = ${name} AND event_id = ${id} AND expires_at > ${this.now}`;
    return (await this.select(statement, scope)).length > 0;
  }

  async forget(limit: number): Promise<number> {
    const { db } = this;
    return (await db.transaction(() => db.query(this.deleteExpiredIds(limit)))).rowCount;
  }

  /** For the rows that no routine appends. */
  protected insert(rows: readonly NewRow[]): Sql {
    const { deliveries, now } = this;
    // The column is there only from the migration that a limit needs.
    const grouped = rows.some(({ group }) => group !== undefined);
    const values = rows.map((row) => {
      const due = row.at ?? (row.delay > 0 ? sql`${now} + ${row.delay}` : undefined);
      return sql`(${now}, ${due ?? now}, ${due ?? 0}, ${row.error === null ? null : now}, ${storedStateOf(row)},
        ${row.priority}, ${row.maxAttempts}, ${row.listener}, ${row.key}, ${row.eventId}, ${row.name}, ${row.payload}, ${row.headers},
        ${row.context}, ${row.error}${grouped ? sql`, ${row.group ?? null}` : NOTHING})`;
    });
    return sql`INSERT INTO ${deliveries} (published_at, due_at, place, finished_at, state, priority, max_attempts,
      listener, ordering_key, event_id, name, payload, headers, context, error${grouped ? raw(', group_key') : NOTHING})
      VALUES ${list(values)}`;
  }

  /** `remember`, for dialects that have ON CONFLICT. It changes a row only if the id is new or has expired. */
  protected async upsertId(name: string, id: string, duration: number, scope: Scope): Promise<boolean> {
    const { eventIds, now } = this;
    const statement = sql`INSERT INTO ${eventIds} AS known (name, event_id, expires_at)
      VALUES (${name}, ${id}, ${now} + ${duration})
      ON CONFLICT (name, event_id) DO UPDATE SET expires_at = excluded.expires_at WHERE known.expires_at <= ${now}`;
    return (await this.db.query(statement, scope)).rowCount === 1;
  }
}

/**
 * The locks of the rows' keys, in one order for all transactions, so that they cannot deadlock. A delayed row takes its
 * place by time, and needs none.
 */
export function locksOf(rows: readonly NewRow[]): number[] {
  const locks = new Set<number>();
  for (const { key, state } of rows) if (key !== null && state === State.READY) locks.add(hashOf(key) % KEY_LOCKS);
  return [...locks].sort((a, b) => a - b);
}

export function* batchesOf(rows: readonly NewRow[]): Generator<readonly NewRow[]> {
  let start = 0;
  let characters = 0;
  for (const [index, { payload, headers, context }] of rows.entries()) {
    const size = payload.length + (headers?.length ?? 0) + (context?.length ?? 0);
    if (index > start && (index - start === BATCH_ROWS || characters + size > BATCH_CHARACTERS)) {
      yield rows.slice(start, index);
      [start, characters] = [index, 0];
    }
    characters += size;
  }
  yield rows.slice(start);
}
