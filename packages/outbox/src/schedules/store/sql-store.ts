import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Dialects, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { startsWith } from '../../store/sql/common/prefixes.js';
import type { StoreSettings } from '../../store/store.js';
import { mysql } from './mysql/statements.js';
import { postgres } from './postgres/statements.js';
import { sqlite } from './sqlite/statements.js';
import type { Census, Locked, Progress, ScheduleRow, ScheduleStore } from './store.js';

interface ScheduleDialect {
  /** Inserts a row that has only its id, or locks the one that is there for writing. */
  reserve(table: Sql, id: string): Sql;
}

const DIALECTS: Dialects<ScheduleDialect> = { postgres, mysql, sqlite };
const COLUMNS = raw('id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload');

type Columns = Record<string, unknown>;

export class SqlScheduleStore implements ScheduleStore {
  private readonly table: Sql;

  constructor(
    private readonly db: SqlDatabase,
    private readonly settings: Pick<StoreSettings, 'clockOffset'>,
  ) {
    this.table = db.table('schedules');
  }

  async get(id: string, scope?: Scope): Promise<ScheduleRow | undefined> {
    const statement = sql`SELECT ${COLUMNS} FROM ${this.table} WHERE id = ${id} AND timer IS NOT NULL`;
    return (await this.db.query<Columns>(statement, scope)).rows.map(toRow)[0];
  }

  async lock(id: string, scope: Scope): ReturnType<ScheduleStore['lock']> {
    const { db, table } = this;
    const statement = sql`SELECT ${COLUMNS}, ${db.now} AS moment FROM ${table} WHERE id = ${id} ${db.forUpdate}`;
    const [found] = (await db.query<Columns>(statement, scope)).rows;
    return found && { row: toRow(found), now: Number(found.moment) + this.settings.clockOffset };
  }

  async reserve(id: string, scope: Scope): Promise<Locked> {
    await this.db.query(DIALECTS[this.db.dialect].reserve(this.table, id), scope);
    const { row, now } = (await this.lock(id, scope)) as Locked;
    return { row: row?.timer ? row : undefined, now };
  }

  async save(row: ScheduleRow, scope: Scope): Promise<void> {
    const statement = sql`UPDATE ${this.table} SET next_at = ${row.nextAt}, last_at = ${row.lastAt}, timer = ${row.timer},
        missed = ${row.missed}, overlap = ${row.overlap}, unchanged = ${Number(row.unchanged)}, cron = ${row.cron},
        time_zone = ${row.timeZone}, event_name = ${row.event}, payload = ${row.payload}
      WHERE id = ${row.id}`;
    await this.db.query(statement, scope);
  }

  async advance(id: string, { nextAt, lastAt, timer }: Progress, scope: Scope): Promise<void> {
    await this.db.query(
      sql`UPDATE ${this.table} SET next_at = ${nextAt}, last_at = ${lastAt}, timer = ${timer} WHERE id = ${id}`,
      scope,
    );
  }

  async delete(id: string, scope: Scope): Promise<void> {
    await this.db.query(sql`DELETE FROM ${this.table} WHERE id = ${id}`, scope);
  }

  async page(after: string, limit: number): Promise<ScheduleRow[]> {
    const statement = sql`SELECT ${COLUMNS} FROM ${this.table} WHERE id > ${after} AND timer IS NOT NULL
      ORDER BY id LIMIT ${raw(limit)}`;
    return (await this.db.query<Columns>(statement)).rows.map(toRow);
  }

  async census(prefix: string, limit: number): Promise<Census> {
    const { db } = this;
    const own = sql`${this.table} WHERE timer IS NOT NULL AND ${startsWith(raw('id'), prefix)}`;
    const [all] = (await db.query<Columns>(sql`SELECT count(*) AS total, ${db.now} AS moment FROM ${own}`)).rows;
    const now = Number(all?.moment) + this.settings.clockOffset;
    const { rows } = await db.query<Columns>(sql`SELECT id, event_name, next_at FROM ${own} AND next_at < ${now}
      ORDER BY next_at, id LIMIT ${raw(limit)}`);
    const late = rows.map(toRow).map(({ id, event, nextAt }) => ({ id, event, lag: now - nextAt }));
    return { count: Number(all?.total), late };
  }
}

function toRow(columns: Columns): ScheduleRow {
  return {
    id: columns.id as string,
    cron: columns.cron as string,
    timeZone: columns.time_zone as string,
    missed: columns.missed as ScheduleRow['missed'],
    overlap: columns.overlap as ScheduleRow['overlap'],
    event: columns.event_name as string | null,
    payload: columns.payload as string | null,
    unchanged: Number(columns.unchanged) === 1,
    nextAt: Number(columns.next_at),
    lastAt: columns.last_at === null ? null : Number(columns.last_at),
    timer: columns.timer as string,
  };
}
