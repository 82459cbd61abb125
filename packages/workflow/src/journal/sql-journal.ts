import { decodeValue, list, raw, sql, startsWith, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import { dialectNamed } from '../dialects/dialects.js';
import type { Address, Integer, JournalQueries, NotesRow } from '../sql/dialect.js';
import { HISTORY, KEYS, NOTES, rowsOf } from '../sql/tables.js';
import type { HistoryEntry, NewEntry } from '../step/instance.js';
import { START_KEY } from '../step/message.js';
import type { Arrival, ArrivalFilter } from './arrivals.js';
import {
  encodeRecord,
  type Cursor,
  type HistoryFilter,
  type HistoryPage,
  type MovableJournal,
  type Notes,
  type Rejections,
} from './journal.js';
import { sqlArrivals } from './sql-arrivals.js';

const COLUMNS = { visit: 'visit', deferred: 'held' } as const;
const OUTCOMES = raw(`'applied', 'rejected', 'deferred', 'failed'`);

interface HistoryRow {
  readonly id: Integer;
  readonly workflow: string;
  readonly entity_id: string;
  readonly outcome: HistoryEntry['outcome'];
  readonly recorded_at: Integer;
  readonly entry: string;
}

/** The journal in the outbox's database. The statements here read the same in every dialect. */
export class SqlJournal implements MovableJournal {
  private readonly queries: JournalQueries;

  constructor(
    private readonly db: SqlDatabase,
    private readonly clockOffset: () => number,
  ) {
    this.queries = dialectNamed(db.dialect).journal(db);
  }

  lock(entityId: string): Promise<boolean> {
    return this.queries.lock(entityId);
  }

  claim({ workflow, entityId }: Address, key: string, expires: boolean): Promise<boolean> {
    const row = { workflow, entity_id: entityId, digest: key };
    return this.db.insertIfAbsent(KEYS, expires ? { ...row, claimed_at: this.nowPlus(0) } : row);
  }

  async expireKeys(workflow: string, keep: number, limit: number): Promise<number> {
    // The key of `start` gets a time that never comes, which keeps it out of both searches.
    const time = sql`CASE WHEN digest = ${START_KEY} THEN ${raw(Number.MAX_SAFE_INTEGER)} ELSE ${this.nowPlus(0)} END`;
    const stamped = await this.queries.stampKeys(workflow, time, limit);
    return Math.max(stamped, await this.queries.deleteKeys(workflow, this.nowPlus(-keep), limit));
  }

  async release(at: Address, key: string): Promise<void> {
    await this.db.query(sql`DELETE FROM ${this.db.table(KEYS)} WHERE ${rowsOf(at)} AND digest = ${key}`);
  }

  async read(at: Address, latest: boolean): Promise<Notes> {
    const row = await (latest ? this.queries.latestNotes(at) : this.notesInSnapshot(at));
    const decode = <Value>(text: string | null | undefined): Value | undefined =>
      text ? (decodeValue(text) as Value) : undefined;
    return { visit: decode(row?.visit), deferred: decode(row?.held) };
  }

  async write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void> {
    await this.queries.writeNote(at, COLUMNS[field], encodeRecord(value));
  }

  async forget(at: Address): Promise<void> {
    for (const table of [KEYS, NOTES])
      await this.db.query(sql`DELETE FROM ${this.db.table(table)} WHERE ${rowsOf(at)}`);
  }

  async record({ workflow, entityId }: Address, { outcome, ...entry }: NewEntry): Promise<void> {
    const { db } = this;
    await db.query(sql`INSERT INTO ${db.table(HISTORY)} (workflow, entity_id, outcome, recorded_at, entry)
      VALUES (${workflow}, ${entityId}, ${outcome}, ${db.now}, ${encodeRecord(entry)})`);
  }

  history(at: Address, { limit, before }: HistoryPage): Promise<HistoryEntry[]> {
    const earlier = before === undefined ? raw('') : sql`AND id < ${Number(before)}`;
    return this.entries(sql`${rowsOf(at)} ${earlier} ORDER BY id DESC`, limit);
  }

  rejections({ workflow, prefix }: Rejections, limit: number, before: Cursor | undefined): Promise<HistoryEntry[]> {
    const [at, id] = [before?.at.getTime() ?? 0, Number(before?.id)];
    const earlier = before ? sql`AND recorded_at <= ${at} AND (recorded_at < ${at} OR id < ${id})` : raw('');
    return this.entries(
      sql`workflow = ${workflow} AND outcome = 'rejected' ${within(prefix)} ${earlier} ORDER BY recorded_at DESC, id DESC`,
      limit,
    );
  }

  arrivals(filter: ArrivalFilter): Promise<Arrival[]> {
    return sqlArrivals(this.db, filter);
  }

  async deleteEntries({ workflow, entityId, prefix, olderThan }: HistoryFilter, limit: number): Promise<number> {
    const { db } = this;
    // Naming every outcome lets the index find the old rows. So does a clock that is read once, in a subquery.
    const whose =
      entityId === undefined
        ? sql`workflow = ${workflow} AND outcome IN (${OUTCOMES}) ${within(prefix)}`
        : rowsOf({ workflow, entityId });
    const { rows } = await db.query<{ id: Integer }>(sql`SELECT id FROM ${db.table(HISTORY)}
      WHERE ${whose} AND recorded_at <= (SELECT ${db.now} - ${olderThan}) LIMIT ${raw(limit)}`);
    if (rows.length === 0) return 0;
    await db.query(sql`DELETE FROM ${db.table(HISTORY)} WHERE id IN (${list(rows.map(({ id }) => raw(String(id))))})`);
    return rows.length;
  }

  async holds(at: Address): Promise<boolean> {
    const { db } = this;
    const inAny = [KEYS, NOTES, HISTORY].map(
      (table) => sql`EXISTS (SELECT 1 FROM ${db.table(table)} WHERE ${rowsOf(at)})`,
    );
    const { rows } = await db.query<{ held: Integer }>(
      sql`SELECT CASE WHEN ${list(inAny, ' OR ')} THEN 1 ELSE 0 END AS held`,
    );
    return Number(rows[0]?.held) === 1;
  }

  /** Both have records only if an instance without `tenancy` took a step after the first move. */
  async move(from: Address, to: Address): Promise<void> {
    const { db } = this;
    const taken = await db.query<{ digest: string }>(sql`SELECT digest FROM ${db.table(KEYS)} WHERE ${rowsOf(to)}`);
    for (const { digest } of taken.rows) await this.release(from, digest);
    if (await this.notesInSnapshot(from)) await db.query(sql`DELETE FROM ${db.table(NOTES)} WHERE ${rowsOf(to)}`);
    for (const table of [KEYS, NOTES, HISTORY]) {
      await db.query(sql`UPDATE ${db.table(table)} SET entity_id = ${to.entityId} WHERE ${rowsOf(from)}`);
    }
  }

  private nowPlus(milliseconds: number): Sql {
    return sql`(${this.db.now} + ${this.clockOffset() + milliseconds})`;
  }

  private async notesInSnapshot(at: Address): Promise<NotesRow | undefined> {
    const { db } = this;
    return (await db.query<NotesRow>(sql`SELECT visit, held FROM ${db.table(NOTES)} WHERE ${rowsOf(at)}`)).rows[0];
  }

  private async entries(where: Sql, limit: number): Promise<HistoryEntry[]> {
    const { rows } = await this.db.query<HistoryRow>(sql`SELECT id, workflow, entity_id, outcome, recorded_at, entry
      FROM ${this.db.table(HISTORY)} WHERE ${where} LIMIT ${raw(limit)}`);
    return rows.map(({ id, workflow, entity_id: entityId, outcome, recorded_at: at, entry }) => ({
      id: String(id),
      workflow,
      entityId,
      ...(decodeValue(entry) as NewEntry),
      outcome,
      at: new Date(Number(at)),
    }));
  }
}

function within(prefix: string | undefined): Sql {
  return prefix === undefined ? raw('') : sql`AND ${startsWith(raw('entity_id'), prefix)}`;
}
