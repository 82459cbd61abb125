import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import { LIMITS } from '../../../schema/adoption.js';
import type { LedgerRow, NewStarts, Permits, Starts } from '../../limits.js';
import { Tables } from './tables.js';

/** Each write is one statement, so an instance that freezes holds no lock that the others need. */
export abstract class SqlPermits extends Tables implements Permits {
  private readonly ledgers = this.db.table('limit_ledgers');
  protected readonly startTable = this.db.table('limit_starts');

  /** `bucket`, `total` and `free_in` of each bucket's unexpired rows. */
  protected abstract selectStarts(listener: string, buckets: readonly string[]): Sql;
  /** Takes the rows' locks in the order of the list. */
  protected abstract upsertStarts(listener: string, starts: readonly NewStarts[]): Sql;
  abstract prune(limit: number): Promise<number>;

  async read(listener: string): Promise<LedgerRow> {
    const [row] = await this.select(sql`SELECT moment, version, content FROM (SELECT ${this.now} AS moment) clock
      LEFT JOIN ${this.ledgers} ON listener = ${listener}`);
    const content = (row?.content ?? undefined) as string | undefined;
    return { version: Number(row?.version), content, now: Number(row?.moment) };
  }

  async write(listener: string, version: number, content: string): Promise<boolean> {
    const { db, ledgers } = this;
    if (version === 0) {
      const first = db.syntax.insertIfAbsent(ledgers, sql`listener, version, content`, list([listener, 1, content]));
      return (await this.change(first)) > 0;
    }
    const statement = sql`UPDATE ${ledgers} SET version = version + 1, content = ${content}
      WHERE listener = ${listener} AND version = ${version}`;
    return (await this.change(statement)) > 0;
  }

  async starts(listener: string, buckets: readonly string[]): Promise<Map<string, Starts>> {
    const rows = await this.select(this.selectStarts(listener, buckets));
    return new Map(
      rows.map((row) => [row.bucket as string, { count: Number(row.total), freeIn: Number(row.free_in) }]),
    );
  }

  /** Every instance locks buckets in one order, so that they cannot deadlock. */
  async addStarts(listener: string, starts: readonly NewStarts[]): Promise<void> {
    const sorted = starts.toSorted((a, b) => (a.bucket < b.bucket ? -1 : 1));
    await this.change(this.upsertStarts(listener, sorted));
  }

  async nextOpening(time: number): Promise<number> {
    if (!this.db.has(LIMITS)) return Infinity;
    const [row] = await this.select(sql`SELECT
      (SELECT min(expires_at) FROM ${this.startTable} WHERE expires_at >= ${time}) AS expiry,
      (SELECT min(due_at) FROM ${this.db.table('held_groups')} WHERE due_at >= ${time}) AS waking`);
    return Math.min(Number(row?.expiry ?? Infinity), Number(row?.waking ?? Infinity));
  }
}
