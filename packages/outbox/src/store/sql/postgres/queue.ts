// `id = ANY (ARRAY(SELECT ...))` runs its subquery once and then goes by primary key. `id IN (SELECT ...)` is a join,
// which stale statistics can turn into a scan of the table.
import { hasCode, list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Shares } from '../../limits.js';
import { State } from '../../rows.js';
import type { Claimed, ClaimRequest, Commit } from '../../store.js';
import { contentUpTo, idsOf, SUMMARY, toPosition, type Columns } from '../common/columns.js';
import { fit, NOT_ISOLATED, shareOf, SqlQueue } from '../common/queue.js';
import { commitSqlOf, COMPLETED, READY, RUNNING, SCHEDULED } from '../common/tables.js';
import { frontsOf } from './lines.js';
import { anyOf, tableOf } from './lists.js';
import { anyOfShares } from './shares.js';

/** `octet_length` reads only the header of a large value. */
const SIZE = raw('octet_length(payload) + coalesce(octet_length(headers), 0) + coalesce(octet_length(context), 0)');
const INVALID_INTEGER = '22P02';

export class PostgresQueue extends SqlQueue {
  readonly largestClaim = 2500;
  private readonly takeRoutine = this.db.table('take');

  /** A claim is one statement, so rows past its bytes are claimed too. Their content stays behind, and they go back. */
  async claim(request: ClaimRequest): Promise<Claimed> {
    const { token } = request;
    const statement = this.claimStatement(request);
    const results = request.small?.fronts
      ? await this.db.script<Columns>(this.thenFronts(statement, request))
      : undefined;
    const [taken, fronts] = results ?? [(await this.db.write<Columns>(statement)).rows];
    const selection = fit(taken as Columns[], request);
    // The fronts leave out all rows of the claim, so they would hide one that goes back.
    if (fronts && selection.withheld.size === 0) return { ...selection, fronts: fronts.map(toPosition) };
    if (selection.excess.length > 0) await this.release(idsOf(selection.excess), token, State.READY);
    return this.withContent(selection, token);
  }

  /**
   * The LIMIT limits nothing. The planner cannot see its value, so it takes the plan that starts soonest, however stale
   * its statistics are. That is a plain scan of the index of held rows, which also clears it of dead entries.
   */
  private thenFronts(claim: Sql, { listener, token }: ClaimRequest): Sql {
    const { deliveries } = this;
    const keys = sql`(SELECT DISTINCT ordering_key AS value FROM (
        SELECT ordering_key, token FROM ${deliveries} WHERE state = ${RUNNING} AND listener = ${listener}
        ORDER BY ordering_key LIMIT (SELECT NULL::bigint)) running
      WHERE token = ${token})`;
    return sql`START TRANSACTION ISOLATION LEVEL READ COMMITTED; ${claim}; COMMIT;
      ${frontsOf(deliveries, listener, keys, token)}`;
  }

  private claimStatement(request: ClaimRequest): Sql {
    const { shares, exceptKeys } = request;
    if (shares) return this.claimShares(shares, request);
    return exceptKeys ? this.claimExcept(exceptKeys, request) : this.claimNext(request);
  }

  private claimShares(shares: Shares, request: ClaimRequest): Sql {
    return sql`UPDATE ${this.deliveries} SET state = ${RUNNING}, token = ${request.token}
      WHERE id = ${anyOfShares(this.db, request.listener, State.QUEUED, shares)}
      RETURNING ${SUMMARY}, ${contentUpTo(shareOf(request), SIZE)}`;
  }

  /** OFFSET keeps the planner from copying the sum into each column, which would cost a small claim a fifth more. */
  private claimNext(request: ClaimRequest): Sql {
    const { listener, token, limit } = request;
    return sql`SELECT ${SUMMARY}, ${contentUpTo(shareOf(request), raw('size'))} FROM (
      SELECT *, ${SIZE} AS size FROM ${this.takeRoutine}(${listener}, ${token}, ${limit}::integer) OFFSET 0) claimed`;
  }

  private claimExcept(keys: readonly string[], request: ClaimRequest): Sql {
    const { deliveries, listenerTable } = this;
    const { listener, token, limit } = request;
    return sql`UPDATE ${deliveries} SET state = ${RUNNING}, token = ${token} WHERE id = ANY (ARRAY(
        SELECT id FROM ${deliveries}
        WHERE state = ${READY} AND listener = ${listener} AND (ordering_key IN (${list(keys)})) IS NOT TRUE
          AND NOT EXISTS (SELECT FROM ${listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)
        ORDER BY priority DESC, due_at, id LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))
      RETURNING ${SUMMARY}, ${contentUpTo(shareOf(request), SIZE)}`;
  }

  /**
   * It travels with COMMIT, so the server itself must refuse it. Plain SQL cannot raise an error, and a routine would
   * need a migration. So a short count makes it cast a text that is no number.
   */
  override async acknowledge(ids: readonly number[], token: string, commit: Commit, lost: () => Error): Promise<void> {
    const statement = sql`WITH done AS (${this.completion(ids, token)} RETURNING 1)
      SELECT ('oncommit has lost its lease. Rows still held: ' || count(*))::integer FROM done
      HAVING count(*) < ${ids.length}`;
    this.db.post(statement, commitSqlOf(commit), (error) => (hasCode(error, [INVALID_INTEGER]) ? lost() : undefined));
  }

  protected deleteCompleted(ids: readonly number[], token: string): Sql {
    return sql`DELETE FROM ${this.deliveries} WHERE id = ${anyOf(ids)} AND token = ${token}`;
  }

  protected markCompleted(ids: readonly number[], token: string): Sql {
    return sql`UPDATE ${this.deliveries}
      SET state = ${COMPLETED}, token = NULL, attempts = attempts + 1, finished_at = ${this.now}
      WHERE id = ${anyOf(ids)} AND token = ${token}`;
  }

  async release(ids: readonly number[], token: string, state: State): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries} SET state = ${raw(state)}, token = NULL, suspicion = ${NOT_ISOLATED}
      WHERE id = ${anyOf(ids)} AND token = ${token}`);
  }

  async postpone(ids: readonly number[], token: string, until: number | Date): Promise<void> {
    await this.change(sql`UPDATE ${this.deliveries}
      SET state = ${SCHEDULED}, token = NULL, suspicion = ${NOT_ISOLATED}, due_at = ${this.dueAt(until)}
      WHERE id = ${anyOf(ids)} AND token = ${token}`);
  }

  /** Any ready row would do. Asking for the first keeps the planner from scanning the table for one. */
  protected selectNextWork(listeners: readonly string[]): Sql {
    const { deliveries, now } = this;
    return sql`SELECT k.value AS listener,
        (SELECT due_at FROM ${deliveries} WHERE state = ${READY} AND listener = k.value
          ORDER BY priority DESC, due_at, id LIMIT 1) AS ready,
        (SELECT due_at FROM ${deliveries} WHERE state = ${SCHEDULED} AND listener = k.value
          ORDER BY due_at LIMIT 1) - ${now} AS due_in
      FROM ${tableOf(listeners)} k`;
  }

  promote(listener: string, limit: number): Promise<number> {
    const { deliveries, now } = this;
    return this.change(sql`UPDATE ${deliveries} SET state = ${READY} WHERE id = ANY (ARRAY(
      SELECT id FROM ${deliveries} WHERE state = ${SCHEDULED} AND listener = ${listener} AND due_at <= ${now}
      ORDER BY due_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))`);
  }

  protected selectClaimTokens(): Sql {
    return sql`SELECT DISTINCT token FROM ${this.deliveries} WHERE state = ${RUNNING}`;
  }

  recover(token: string): Promise<number> {
    const { deliveries } = this;
    return this.change(sql`UPDATE ${deliveries}
      SET state = ${READY}, token = NULL, attempts = attempts + 1 - (suspicion & 1), suspicion = suspicion | 1
      WHERE id = ANY (ARRAY(
        SELECT id FROM ${deliveries} WHERE state = ${RUNNING} AND token = ${token} FOR UPDATE SKIP LOCKED))`);
  }

  prune(limit: number): Promise<number> {
    const { deliveries, now, settings } = this;
    return this.change(sql`DELETE FROM ${deliveries} WHERE id = ANY (ARRAY(
      SELECT id FROM ${deliveries} WHERE state = ${COMPLETED} AND finished_at <= ${now} - ${settings.keepCompleted}
      ORDER BY finished_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))`);
  }
}
