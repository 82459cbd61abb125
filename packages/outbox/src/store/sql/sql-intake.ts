import type { Scope } from '@oncommit/core/internal';
import { hashOf, list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, type NewRow } from '../rows.js';
import type { Commit, Intake } from '../store.js';
import type { DeliveryTable } from './delivery-table.js';

/** Keys share this many locks, which bounds what one transaction takes. Every instance must agree on it. */
const KEY_LOCKS = 1024;
const BATCH_ROWS = 1000;
/** Fits MySQL's packet limit even as hexadecimal UTF-8. */
const BATCH_CHARACTERS = 1024 * 1024;

export class SqlIntake implements Intake {
  constructor(private readonly table: DeliveryTable) {}

  /**
   * Ids alone are not commit order. Each key is locked until COMMIT before its rows get their ids, and all
   * transactions lock in one order, so they cannot deadlock. SQLite's transactions take turns anyway.
   */
  async append(rows: readonly NewRow[], { sql: on }: Commit): Promise<void> {
    const { db, settings } = this.table;
    const locks = locksOf(rows);
    if (db.dialect === 'mysql' && locks.length > 0) {
      const values = raw(locks.map((lock) => `(${lock})`).join());
      await db.query(
        sql`INSERT INTO ${db.table('key_locks')} (id) VALUES ${values} ON DUPLICATE KEY UPDATE id = id`,
        on,
      );
    }
    for (const batch of batchesOf(rows)) {
      const statement =
        db.dialect === 'postgres'
          ? sql`SELECT ${db.table('append')}(${`{${locks.splice(0).join()}}`}::text::integer[],
              ${JSON.stringify(batch)}::text::json, ${settings.clockOffset})`
          : this.insert(batch);
      db.post(statement, on);
    }
  }

  private insert(rows: readonly NewRow[]): Sql {
    const { name, now } = this.table;
    const values = rows.map((row) => {
      const due = row.delay > 0 ? sql`${now} + ${row.delay}` : undefined;
      return sql`(${now}, ${due ?? now}, ${due ?? 0}, ${row.error === null ? null : now}, ${row.state}, ${row.priority},
        ${row.maxAttempts}, ${row.listener}, ${row.key}, ${row.eventId}, ${row.name}, ${row.payload}, ${row.headers},
        ${row.context}, ${row.error})`;
    });
    return sql`INSERT INTO ${name} (published_at, due_at, place, finished_at, state, priority, max_attempts,
      listener, ordering_key, event_id, name, payload, headers, context, error) VALUES ${list(values)}`;
  }

  async remember(name: string, id: string, window: number, scope: Scope): Promise<boolean> {
    const { db, now } = this.table;
    const ids = db.table('event_ids');
    const values = sql`(name, event_id, expires_at) VALUES (${name}, ${id}, ${now} + ${window})`;
    const affectsOne = async (statement: Sql): Promise<boolean> => (await db.query(statement, scope)).rowCount === 1;
    if (db.dialect !== 'mysql') {
      return affectsOne(sql`INSERT INTO ${ids} AS known ${values}
        ON CONFLICT (name, event_id) DO UPDATE SET expires_at = excluded.expires_at WHERE known.expires_at <= ${now}`);
    }
    // A repeat changes its row, so that it counts as two whatever the driver's flags, and locks it for the UPDATE.
    if (await affectsOne(sql`INSERT INTO ${ids} ${values} ON DUPLICATE KEY UPDATE repeats = repeats + 1`)) return true;
    return affectsOne(sql`UPDATE ${ids} SET expires_at = ${now} + ${window}
      WHERE name = ${name} AND event_id = ${id} AND expires_at <= ${now}`);
  }

  async forget(limit: number): Promise<number> {
    const { db, now } = this.table;
    const ids = db.table('event_ids');
    const expired = sql`${ids} WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${raw(limit)}`;
    const statement = {
      postgres: sql`DELETE FROM ${ids} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${expired} FOR UPDATE SKIP LOCKED))`,
      mysql: sql`DELETE FROM ${expired}`,
      sqlite: sql`DELETE FROM ${ids} WHERE rowid IN (SELECT rowid FROM ${expired})`,
    }[db.dialect];
    return (await db.transaction(() => db.query(statement))).rowCount;
  }
}

/** A delayed row takes its place by time, so it needs no lock. */
function locksOf(rows: readonly NewRow[]): number[] {
  const locks = new Set<number>();
  for (const { key, state } of rows) if (key !== null && state === State.READY) locks.add(hashOf(key) % KEY_LOCKS);
  return [...locks].sort((a, b) => a - b);
}

function* batchesOf(rows: readonly NewRow[]): Generator<readonly NewRow[]> {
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
