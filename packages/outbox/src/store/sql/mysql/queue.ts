// Every statement names its index. A queue's statistics are too stale to leave the choice open, and a write locks each
// row that it scans.
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import { State } from '../../rows.js';
import type { Claimed, ClaimRequest } from '../../store.js';
import { CONTENT, contentUpTo, idsOf, SUMMARY, toPosition, type Columns } from '../common/columns.js';
import { claimedOf, fit, NOT_ISOLATED, shareOf, SqlQueue } from '../common/queue.js';
import { COMPLETED, numbers, READY, RUNNING, SCHEDULED } from '../common/tables.js';
import { frontsOf } from './lines.js';
import { tableOf } from './lists.js';
import { lockThenChange, MOST_IDS } from './lock-then-change.js';
import { lockShares } from './shares.js';

const SIZE = raw('LENGTH(payload) + COALESCE(LENGTH(headers), 0) + COALESCE(LENGTH(context), 0)');

export class MysqlQueue extends SqlQueue {
  readonly largestClaim = MOST_IDS;

  async claim(request: ClaimRequest): Promise<Claimed> {
    const isPlain = request.small && !request.shares && !request.exceptKeys;
    const [taken, fronts] = (isPlain && (await this.db.script<Columns>(this.claimBlock(request)))) || [];
    return taken ? { ...claimedOf(taken, request), fronts: fronts?.map(toPosition) } : this.claimInSteps(request);
  }

  /** MariaDB takes a block as one statement, so the driver need not allow several. MySQL has no such blocks. */
  private claimBlock(request: ClaimRequest): Sql {
    const { deliveries } = this;
    const { listener, token, bytes, small } = request;
    const claimed = sql`${deliveries} FORCE INDEX (held)
      WHERE state = ${RUNNING} AND listener = ${listener} AND token = ${token}`;
    const keys = sql`(SELECT DISTINCT ordering_key AS value FROM ${claimed} AND ordering_key IS NOT NULL)`;
    return sql`BEGIN NOT ATOMIC
      DECLARE taken bigint DEFAULT 0;
      SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
      START TRANSACTION;
      FOR candidate IN (${this.selectNext(sql`id, ${SIZE} AS size`, request)}) DO
        IF taken = 0 OR taken < ${Math.min(bytes, Number.MAX_SAFE_INTEGER)} THEN
          UPDATE ${deliveries} FORCE INDEX (PRIMARY) SET state = ${RUNNING}, token = ${token} WHERE id = candidate.id;
          SET taken = taken + candidate.size;
        END IF;
      END FOR;
      COMMIT;
      SELECT ${SUMMARY}, ${CONTENT} FROM ${claimed};
      ${small?.fronts ? sql`${frontsOf(deliveries, listener, keys, token)};` : raw('')}
    END`;
  }

  /** An UPDATE returns no rows, so they are locked and read first. Only those that fit are marked. */
  private async claimInSteps(request: ClaimRequest): Promise<Claimed> {
    const { token } = request;
    const selection = await this.db.transaction(async () => {
      const fitting = fit(await this.lock(request), request);
      if (fitting.rows.length === 0) return fitting;
      await this.db.query(sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY) SET state = ${RUNNING}, token = ${token}
        WHERE id IN (${numbers(idsOf(fitting.rows))})`);
      return fitting;
    });
    return this.withContent(selection, token);
  }

  private lock(request: ClaimRequest): Promise<Columns[]> {
    const { shares, exceptKeys } = request;
    if (shares) return this.lockShares(shares, request);
    return exceptKeys ? this.lockExcept(exceptKeys, request) : this.lockNext(request);
  }

  private async lockShares(shares: Shares, request: ClaimRequest): Promise<Columns[]> {
    const locked = await this.select(lockShares(this.deliveries, request.listener, State.QUEUED, shares));
    if (locked.length === 0) return [];
    return this.select(sql`SELECT ${SUMMARY}, ${contentUpTo(shareOf(request), SIZE)}
      FROM ${this.deliveries} FORCE INDEX (PRIMARY) WHERE id IN (${numbers(idsOf(locked))})`);
  }

  private lockNext(request: ClaimRequest): Promise<Columns[]> {
    return this.select(this.selectNext(sql`${SUMMARY}, ${contentUpTo(shareOf(request), SIZE)}`, request));
  }

  private selectNext(columns: Sql, { listener, limit }: ClaimRequest): Sql {
    return sql`SELECT ${columns} FROM ${this.deliveries} d FORCE INDEX (ready)
      WHERE state = ${READY} AND listener = ${listener}
        AND NOT EXISTS (SELECT 1 FROM ${this.listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
      ORDER BY d.priority DESC, d.due_at, d.id LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }

  /** The search is a plain read, which is quicker and leaves the rows that it passes over free for other claims. */
  private async lockExcept(keys: readonly string[], request: ClaimRequest): Promise<Columns[]> {
    const { deliveries, listenerTable } = this;
    const { listener, limit } = request;
    const found = await this.select(sql`SELECT id FROM ${deliveries} FORCE INDEX (ready)
      WHERE state = ${READY} AND listener = ${listener} AND (ordering_key IN (${list(keys)})) IS NOT TRUE
        AND NOT EXISTS (SELECT 1 FROM ${listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
      ORDER BY priority DESC, due_at, id LIMIT ${raw(limit)}`);
    if (found.length === 0) return [];
    return this.select(sql`SELECT ${SUMMARY}, ${contentUpTo(shareOf(request), SIZE)}
      FROM ${deliveries} FORCE INDEX (PRIMARY)
      WHERE id IN (${numbers(idsOf(found))}) AND state = ${READY} FOR UPDATE SKIP LOCKED`);
  }

  /** Only the form of DELETE for several tables takes an index hint. */
  protected deleteCompleted(ids: readonly number[], token: string): Sql {
    const { deliveries } = this;
    return sql`DELETE ${deliveries} FROM ${deliveries} FORCE INDEX (PRIMARY)
      WHERE id IN (${numbers(ids)}) AND token = ${token}`;
  }

  protected markCompleted(ids: readonly number[], token: string): Sql {
    return sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY)
      SET state = ${COMPLETED}, token = NULL, attempts = attempts + 1, finished_at = ${this.now}
      WHERE id IN (${numbers(ids)}) AND token = ${token}`;
  }

  async release(ids: readonly number[], token: string, state: State): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY)
      SET state = ${raw(state)}, token = NULL, suspicion = ${NOT_ISOLATED}
      WHERE id IN (${numbers(ids)}) AND token = ${token}`);
  }

  async postpone(ids: readonly number[], token: string, until: number | Date): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries} FORCE INDEX (PRIMARY)
      SET state = ${SCHEDULED}, token = NULL, suspicion = ${NOT_ISOLATED}, due_at = ${this.dueAt(until)}
      WHERE id IN (${numbers(ids)}) AND token = ${token}`);
  }

  protected selectNextWork(listeners: readonly string[]): Sql {
    const { deliveries, now } = this;
    return sql`SELECT k.value AS listener,
        (SELECT due_at FROM ${deliveries} FORCE INDEX (ready) WHERE state = ${READY} AND listener = k.value
          LIMIT 1) AS ready,
        (SELECT due_at FROM ${deliveries} FORCE INDEX (scheduled) WHERE state = ${SCHEDULED} AND listener = k.value
          ORDER BY due_at LIMIT 1) - ${now} AS due_in
      FROM ${tableOf(listeners)} k`;
  }

  /**
   * A locking read of the range would also lock the first row beyond it, and `withdraw` would pass over that timer. So
   * a plain read finds the rows, a page at a time for as long as others have locked them all.
   */
  async promote(listener: string, limit: number): Promise<number> {
    const { deliveries, now } = this;
    const page = Math.min(limit, MOST_IDS);
    for (let passed = 0; ; passed += page) {
      const due = await this.select(sql`SELECT id FROM ${deliveries} FORCE INDEX (scheduled)
        WHERE state = ${SCHEDULED} AND listener = ${listener} AND due_at <= ${now}
        ORDER BY due_at LIMIT ${raw(page)} OFFSET ${raw(passed)}`);
      if (due.length === 0) return 0;
      const promoted = await lockThenChange(
        this.db,
        sql`SELECT id FROM ${deliveries} FORCE INDEX (PRIMARY)
          WHERE id IN (${numbers(idsOf(due))}) AND state = ${SCHEDULED} AND due_at <= ${now} FOR UPDATE SKIP LOCKED`,
        (ids) => sql`UPDATE ${deliveries} FORCE INDEX (PRIMARY) SET state = ${READY} WHERE id IN (${ids})`,
      );
      if (promoted > 0 || due.length < page) return promoted;
    }
  }

  protected selectClaimTokens(): Sql {
    return sql`SELECT DISTINCT token FROM ${this.deliveries} FORCE INDEX (held) WHERE state = ${RUNNING}`;
  }

  /** Assignments run from left to right, so `attempts` must come before `suspicion`. */
  recover(token: string): Promise<number> {
    const { deliveries } = this;
    return lockThenChange(
      this.db,
      sql`SELECT id FROM ${deliveries} FORCE INDEX (held) WHERE state = ${RUNNING} AND token = ${token}
        FOR UPDATE SKIP LOCKED`,
      (ids) => sql`UPDATE ${deliveries} FORCE INDEX (PRIMARY)
        SET state = ${READY}, token = NULL, attempts = attempts + 1 - (suspicion & 1), suspicion = suspicion | 1
        WHERE id IN (${ids})`,
    );
  }

  /**
   * The index of `finished_at` also has the dead and cancelled rows, which stay until they are purged. The scan starts
   * at the oldest completed row, so that it does not read those again in every round.
   */
  async prune(limit: number): Promise<number> {
    const { deliveries, now, settings } = this;
    const since = await this.oldestCompletion();
    if (since === Infinity) return 0;
    return lockThenChange(
      this.db,
      sql`SELECT id FROM ${deliveries} FORCE INDEX (completed)
        WHERE finished_at BETWEEN ${since} AND ${now} - ${settings.keepCompleted} AND state = ${COMPLETED}
        ORDER BY finished_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`,
      (ids) => sql`DELETE ${deliveries} FROM ${deliveries} FORCE INDEX (PRIMARY) WHERE id IN (${ids})`,
    );
  }

  /**
   * A time before which no completed row finished. A row finishes after it fell due, so one probe for each listener's
   * earliest `due_at` finds it. LEAST keeps a row from staying for good if the clock was set back in between.
   */
  private async oldestCompletion(): Promise<number> {
    let oldest = Infinity;
    // No listener's id is empty.
    for (let after = ''; ;) {
      const [row] = await this.select(sql`SELECT listener, LEAST(due_at, finished_at) AS since
        FROM ${this.deliveries} FORCE INDEX (scheduled) WHERE state = ${COMPLETED} AND listener > ${after}
        ORDER BY listener, due_at LIMIT 1`);
      if (!row) return oldest;
      oldest = Math.min(oldest, Number(row.since));
      after = row.listener as string;
    }
  }
}
