// One writer holds the whole database, so no row is ever locked by another.
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { State } from '../../rows.js';
import type { Claimed, ClaimRequest } from '../../store.js';
import { CONTENT, SUMMARY } from '../common/columns.js';
import { claimedOf, NOT_ISOLATED, SqlQueue } from '../common/queue.js';
import { COMPLETED, READY, RUNNING, SCHEDULED } from '../common/tables.js';
import { indexesOf, IS_HELD } from './indexes.js';
import { each } from './lists.js';
import { selectShares } from './shares.js';

/** `length` counts characters of text, and bytes only of a blob. */
const SIZE = raw(`length(CAST(payload AS blob)) + coalesce(length(CAST(headers AS blob)), 0)
  + coalesce(length(CAST(context AS blob)), 0)`);

export class SqliteQueue extends SqlQueue {
  readonly largestClaim = 2500;
  private readonly indexes = indexesOf(this.db);

  /** An UPDATE writes a row's payload out again, so a running sum leaves the rows past the claim's bytes untouched. */
  async claim(request: ClaimRequest): Promise<Claimed> {
    const { token, bytes } = request;
    const claimed = await this
      .select(sql`UPDATE ${this.deliveries} SET state = ${RUNNING}, token = ${token} WHERE id IN (
        SELECT id FROM (
          SELECT id, sum(size) OVER (ORDER BY priority DESC, due_at, id ROWS UNBOUNDED PRECEDING) - size AS ahead
          FROM (${this.selectCandidates(request)}))
        WHERE ahead = 0 OR ahead < ${bytes})
      RETURNING ${SUMMARY}, ${CONTENT}`);
    return claimedOf(claimed, request);
  }

  /** Some drivers bind every number as a float, which LIMIT refuses. */
  private selectCandidates({ listener, limit, exceptKeys, shares }: ClaimRequest): Sql {
    const { db, deliveries, listenerTable, indexes } = this;
    if (shares) {
      return sql`SELECT id, priority, due_at, ${SIZE} AS size FROM ${deliveries}
        WHERE id IN (${selectShares(db, listener, State.QUEUED, shares)})`;
    }
    const except = exceptKeys ? sql`AND (ordering_key IN (${each(exceptKeys)})) IS NOT TRUE` : raw('');
    return sql`SELECT id, priority, due_at, ${SIZE} AS size FROM ${deliveries} INDEXED BY ${indexes.ready}
      WHERE state = ${READY} AND listener = ${listener} ${except}
        AND NOT EXISTS (SELECT 1 FROM ${listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
      ORDER BY priority DESC, due_at, id LIMIT CAST(${limit} AS integer)`;
  }

  protected deleteCompleted(ids: readonly number[], token: string): Sql {
    return sql`DELETE FROM ${this.deliveries} WHERE id IN (${each(ids)}) AND token = ${token}`;
  }

  protected markCompleted(ids: readonly number[], token: string): Sql {
    return sql`UPDATE ${this.deliveries}
      SET state = ${COMPLETED}, token = NULL, attempts = attempts + 1, finished_at = ${this.now}
      WHERE id IN (${each(ids)}) AND token = ${token}`;
  }

  async release(ids: readonly number[], token: string, state: State): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries} SET state = ${raw(state)}, token = NULL, suspicion = ${NOT_ISOLATED}
      WHERE id IN (${each(ids)}) AND token = ${token}`);
  }

  async postpone(ids: readonly number[], token: string, until: number | Date): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries}
      SET state = ${SCHEDULED}, token = NULL, suspicion = ${NOT_ISOLATED}, due_at = ${this.dueAt(until)}
      WHERE id IN (${each(ids)}) AND token = ${token}`);
  }

  protected selectNextWork(listeners: readonly string[]): Sql {
    const { deliveries, indexes, now } = this;
    return sql`SELECT k.value AS listener,
        (SELECT due_at FROM ${deliveries} INDEXED BY ${indexes.ready} WHERE state = ${READY} AND listener = k.value
          LIMIT 1) AS ready,
        (SELECT due_at FROM ${deliveries} INDEXED BY ${indexes.scheduled}
          WHERE state = ${SCHEDULED} AND listener = k.value ORDER BY due_at LIMIT 1) - ${now} AS due_in
      FROM (${each(listeners)}) k`;
  }

  promote(listener: string, limit: number): Promise<number> {
    const { deliveries, indexes, now } = this;
    return this.change(sql`UPDATE ${deliveries} SET state = ${READY} WHERE id IN (
      SELECT id FROM ${deliveries} INDEXED BY ${indexes.scheduled}
      WHERE state = ${SCHEDULED} AND listener = ${listener} AND due_at <= ${now} ORDER BY due_at LIMIT ${raw(limit)})`);
  }

  protected selectClaimTokens(): Sql {
    return sql`SELECT DISTINCT token FROM ${this.deliveries} INDEXED BY ${this.indexes.held}
      WHERE state = ${RUNNING} AND ${IS_HELD}`;
  }

  recover(token: string): Promise<number> {
    return this.change(sql`UPDATE ${this.deliveries} INDEXED BY ${this.indexes.held}
      SET state = ${READY}, token = NULL, attempts = attempts + 1 - (suspicion & 1), suspicion = suspicion | 1
      WHERE state = ${RUNNING} AND ${IS_HELD} AND token = ${token}`);
  }

  prune(limit: number): Promise<number> {
    const { deliveries, indexes, now, settings } = this;
    return this.change(sql`DELETE FROM ${deliveries} WHERE id IN (
      SELECT id FROM ${deliveries} INDEXED BY ${indexes.completed}
      WHERE state = ${COMPLETED} AND finished_at <= ${now} - ${settings.keepCompleted}
      ORDER BY finished_at LIMIT ${raw(limit)})`);
  }
}
