import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State, Suspicion, type ClaimedRow } from '../rows.js';
import type { Commit, Failure, Outlook, Queue } from '../store.js';
import { CLAIMED, toClaimed, toNumberOrNull, type Columns } from './columns.js';
import { heldAs, stateIs, type DeliveryTable } from './delivery-table.js';

export class SqlQueue implements Queue {
  readonly largestClaim: number;

  constructor(private readonly table: DeliveryTable) {
    // MariaDB turns a list of 1,000 ids into a join, which may scan and lock the whole table.
    this.largestClaim = table.db.dialect === 'mysql' ? 500 : 2500;
  }

  async take(listener: string, token: string, limit: number): Promise<ClaimedRow[]> {
    return (await this.claim(listener, token, limit)).map(toClaimed);
  }

  private async claim(listener: string, token: string, limit: number): Promise<Columns[]> {
    const { table } = this;
    const { db } = table;
    if (db.dialect === 'postgres') {
      const taken = sql`${db.table('take')}(${listener}, ${token}, ${limit}::integer)`;
      return (await db.write<Columns>(sql`SELECT ${CLAIMED} FROM ${taken}`)).rows;
    }
    const set = sql`${stateIs(State.RUNNING)}, token = ${token}`;
    const selection = sql`${table.using('ready')} WHERE ${stateIs(State.READY)} AND listener = ${listener}
      AND NOT EXISTS (SELECT 1 FROM ${db.table('listeners')} l WHERE l.id = ${listener} AND l.paused = 1)
      ORDER BY priority DESC, due_at, id LIMIT ${db.dialect === 'mysql' ? raw(limit) : sql`CAST(${limit} AS integer)`}`;
    if (db.dialect === 'mysql') return table.lockAndChange<Columns>(set, selection, CLAIMED);
    const update = table.change(set, sql`id IN (SELECT id FROM ${selection})`);
    return (await db.query<Columns>(sql`${update} RETURNING ${CLAIMED}`)).rows;
  }

  async complete(ids: readonly number[], token: string, commit?: Commit): Promise<number> {
    const { db, now, settings } = this.table;
    const keep = settings.keepCompleted > 0;
    const set = sql`${stateIs(State.COMPLETED)}, token = NULL, attempts = attempts + 1, finished_at = ${now}`;
    const statement = this.owned(keep ? set : undefined, ids, token);
    return (await (commit ? db.query(statement, commit.sql) : db.write(statement))).rowCount;
  }

  async fail(id: number, token: string, { state, delay, error, counts }: Failure): Promise<void> {
    const { db, now } = this.table;
    const time = state === State.SCHEDULED ? sql`due_at = ${now} + ${delay}` : sql`finished_at = ${now}`;
    const set = sql`${stateIs(state)}, token = NULL, attempts = attempts + ${raw(Number(counts))},
      suspicion = ${raw(Suspicion.NONE)}, error = ${error}, ${time}`;
    await db.write(this.owned(set, [id], token));
  }

  async release(ids: readonly number[], token: string, state: State): Promise<void> {
    const set = sql`${stateIs(state)}, token = NULL,
      suspicion = CASE suspicion WHEN ${raw(Suspicion.ON_TRIAL)} THEN ${raw(Suspicion.PRESENT)} ELSE suspicion END`;
    await this.table.db.write(this.owned(set, ids, token));
  }

  async putOnTrial(id: number, token: string): Promise<boolean> {
    return (
      (await this.table.db.write(this.owned(sql`suspicion = ${raw(Suspicion.ON_TRIAL)}`, [id], token))).rowCount > 0
    );
  }

  private owned(set: Sql | undefined, ids: readonly number[], token: string): Sql {
    return this.table.change(set, sql`${this.table.idIn(ids)} AND token = ${token}`);
  }

  async survey(listeners: readonly string[]): Promise<Outlook[]> {
    const { table } = this;
    const first = (index: 'ready' | 'scheduled', state: State, order: string): Sql =>
      sql`(SELECT due_at FROM ${table.using(index)} WHERE ${stateIs(state)} AND listener = k.value
        ORDER BY ${raw(order)} LIMIT 1)`;
    const { rows } = await table.db.query<Columns>(sql`SELECT k.value AS listener,
      ${first('ready', State.READY, 'priority DESC, due_at, id')} AS ready,
      ${first('scheduled', State.SCHEDULED, 'due_at')} - ${table.now} AS due_in FROM ${table.strings(listeners)}`);
    return rows.map((row) => ({
      listener: row.listener as string,
      ready: row.ready !== null,
      dueIn: toNumberOrNull(row.due_in) ?? undefined,
    }));
  }

  ripen(listener: string, limit: number): Promise<number> {
    const { table } = this;
    return table.changeUnlocked(
      stateIs(State.READY),
      sql`${table.using('scheduled')} WHERE ${stateIs(State.SCHEDULED)} AND listener = ${listener}
        AND due_at <= ${table.now} ORDER BY due_at LIMIT ${raw(limit)}`,
    );
  }

  async claims(): Promise<string[]> {
    const { table } = this;
    const { rows } = await table.db.query<{ token: string }>(
      sql`SELECT DISTINCT token FROM ${table.using('held')} WHERE ${heldAs(State.RUNNING)}`,
    );
    return rows.map(({ token }) => token);
  }

  recover(token: string): Promise<number> {
    const { table } = this;
    // MySQL assigns from left to right, so `attempts` must come before `suspicion`.
    return table.changeUnlocked(
      sql`${stateIs(State.READY)}, token = NULL, attempts = attempts + 1 - (suspicion & 1), suspicion = suspicion | 1`,
      sql`${table.using('held')} WHERE ${heldAs(State.RUNNING)} AND token = ${token}`,
    );
  }

  prune(limit: number): Promise<number> {
    const { table } = this;
    return table.changeUnlocked(
      undefined,
      sql`${table.using('completed')} WHERE ${stateIs(State.COMPLETED)}
        AND finished_at <= ${table.now} - ${table.settings.keepCompleted} ORDER BY finished_at LIMIT ${raw(limit)}`,
    );
  }
}
