import { decodeValue, list, raw, sql, startsWith, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import { dialectNamed } from '../dialects/dialects.js';
import type { Address, Integer, JournalQueries, NotesRow, Rider } from '../sql/dialect.js';
import { HISTORY, KEYS, NOTES, rowsOf } from '../sql/tables.js';
import type { HistoryEntry, NewEntry } from '../step/instance.js';
import { START_KEY } from '../step/message.js';
import type { Arrival, ArrivalFilter } from './arrivals.js';
import {
  encodeRecord,
  type Cursor,
  type FirstQuestion,
  type HistoryFilter,
  type HistoryPage,
  type MovableJournal,
  type Notes,
  type Prefetch,
  type Rejections,
} from './journal.js';
import { PendingWrites } from './pending-writes.js';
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
  /** Its topics are the whole history, and each entity's notes. */
  private readonly pending: PendingWrites;

  constructor(
    private readonly db: SqlDatabase,
    private readonly clockOffset: () => number,
  ) {
    this.queries = dialectNamed(db.dialect).journal(db);
    this.pending = new PendingWrites(db);
  }

  lock(entityId: string, rider?: Rider): Promise<boolean> {
    return this.queries.lock(entityId, rider);
  }

  prefetch(at: Address, question: FirstQuestion, expires: boolean): Prefetch | undefined {
    const { riders } = this.queries;
    if (!riders) return undefined;
    if (question === 'notes') {
      const rider = riders.latestNotes(at);
      return {
        rider,
        takeNotes: () => {
          const row = rider.take();
          // The table does not have what an earlier step of this transaction has left for COMMIT.
          return row && !this.pending.has(notesOf(at)) ? decodeNotes(row) : undefined;
        },
        cancel: async () => void rider.take(),
      };
    }
    const rider = riders.claim(at, question.key, expires ? this.nowPlus(0) : undefined);
    return {
      rider,
      takeClaim: (key) => (key === question.key ? rider.take() : undefined),
      cancel: async () => {
        if (rider.take()) await this.release(at, question.key);
      },
    };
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
    await this.pending.flush(notesOf(at));
    return decodeNotes(await (latest ? this.queries.latestNotes(at) : this.notesInSnapshot(at)));
  }

  async write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void> {
    this.pending.add(notesOf(at), this.queries.writeNote(at, COLUMNS[field], encodeRecord(value)));
  }

  async forget(at: Address): Promise<void> {
    await this.pending.flush(notesOf(at));
    for (const table of [KEYS, NOTES])
      await this.db.query(sql`DELETE FROM ${this.db.table(table)} WHERE ${rowsOf(at)}`);
  }

  async record({ workflow, entityId }: Address, { outcome, ...entry }: NewEntry): Promise<void> {
    const { db } = this;
    const insert = sql`INSERT INTO ${db.table(HISTORY)} (workflow, entity_id, outcome, recorded_at, entry)
      VALUES (${workflow}, ${entityId}, ${outcome}, ${db.now}, ${encodeRecord(entry)})`;
    this.pending.add(HISTORY, insert);
  }

  flushHistory(): Promise<void> {
    return this.pending.flush(HISTORY);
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

  async countRejections({ workflow, prefix }: Rejections): Promise<number> {
    await this.flushHistory();
    const { rows } = await this.db.query<{ total: Integer }>(sql`SELECT count(*) AS total FROM ${this.db.table(HISTORY)}
      WHERE workflow = ${workflow} AND outcome = 'rejected' ${within(prefix)}`);
    return Number(rows[0]?.total);
  }

  async arrivals(filter: ArrivalFilter): Promise<Arrival[]> {
    await this.flushHistory();
    return sqlArrivals(this.db, filter);
  }

  async deleteEntries({ workflow, entityId, prefix, olderThan }: HistoryFilter, limit: number): Promise<number> {
    const { db } = this;
    await this.flushHistory();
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
    await this.pending.flush(notesOf(to));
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
    await this.flushHistory();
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

function notesOf({ workflow, entityId }: Address): string {
  return JSON.stringify([workflow, entityId]);
}

function decodeNotes(row: NotesRow | undefined): Notes {
  const decode = <Value>(text: string | null | undefined): Value | undefined =>
    text ? (decodeValue(text) as Value) : undefined;
  return { visit: decode(row?.visit), deferred: decode(row?.held) };
}

function within(prefix: string | undefined): Sql {
  return prefix === undefined ? raw('') : sql`AND ${startsWith(raw('entity_id'), prefix)}`;
}
