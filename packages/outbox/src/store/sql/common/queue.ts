import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { byUrgency, sizeOf, State, Suspicion, type ClaimedRow } from '../../rows.js';
import type { Claimed, ClaimRequest, Commit, Failure, NextWork, Queue } from '../../store.js';
import { CONTENT, idsOf, toClaimed, toNumberOrNull, type Columns } from './columns.js';
import { commitSqlOf, numbers, Tables } from './tables.js';

/** The new `suspicion` of a row that is given up. It did not get to run alone, so it is a plain suspect again. */
export const NOT_ISOLATED = raw(
  `CASE suspicion WHEN ${Suspicion.ISOLATED} THEN ${Suspicion.SUSPECTED} ELSE suspicion END`,
);

/** Upkeep passes over locked rows (`promote`, `recover` and `prune`), so that a frozen instance holds up no one. */
export abstract class SqlQueue extends Tables implements Queue {
  abstract readonly largestClaim: number;
  abstract claim(request: ClaimRequest): Promise<Claimed>;
  abstract release(ids: readonly number[], token: string, state: State): Promise<void>;
  abstract postpone(ids: readonly number[], token: string, until: number | Date): Promise<void>;
  abstract promote(listener: string, limit: number): Promise<number>;
  abstract recover(token: string): Promise<number>;
  abstract prune(limit: number): Promise<number>;
  protected abstract deleteCompleted(ids: readonly number[], token: string): Sql;
  protected abstract markCompleted(ids: readonly number[], token: string): Sql;
  /** For each listener: `listener`, `ready` (NULL if no row is) and `due_in`. */
  protected abstract selectNextWork(listeners: readonly string[]): Sql;
  protected abstract selectClaimTokens(): Sql;

  async complete(ids: readonly number[], token: string, commit?: Commit): Promise<void> {
    if (commit) this.db.post(this.completion(ids, token), commitSqlOf(commit));
    else await this.change(this.completion(ids, token));
  }

  async acknowledge(ids: readonly number[], token: string, commit: Commit, lost: () => Error): Promise<void> {
    const { rowCount } = await this.db.query(this.completion(ids, token), commitSqlOf(commit));
    if (rowCount < ids.length) throw lost();
  }

  async fail(id: number, token: string, { state, delay, error, counts }: Failure, commit?: Commit): Promise<boolean> {
    const { db, deliveries, now } = this;
    const time = state === State.SCHEDULED ? sql`due_at = ${now} + ${delay}` : sql`finished_at = ${now}`;
    const statement = sql`UPDATE ${deliveries} SET state = ${raw(state)}, token = NULL, error = ${error}, ${time},
        attempts = attempts + ${raw(Number(counts))}, suspicion = ${raw(Suspicion.NONE)}
      WHERE id = ${id} AND token = ${token}`;
    return (await (commit ? db.query(statement, commitSqlOf(commit)) : db.write(statement))).rowCount > 0;
  }

  async discard(ids: readonly number[], token: string): Promise<void> {
    await this.change(this.deleteCompleted(ids, token));
  }

  async isolate(id: number, token: string): Promise<boolean> {
    const statement = sql`UPDATE ${this.deliveries} SET suspicion = ${raw(Suspicion.ISOLATED)}
      WHERE id = ${id} AND token = ${token}`;
    return (await this.change(statement)) > 0;
  }

  async peek(listeners: readonly string[]): Promise<NextWork[]> {
    return (await this.select(this.selectNextWork(listeners))).map((row) => ({
      listener: row.listener as string,
      ready: row.ready !== null,
      dueIn: toNumberOrNull(row.due_in) ?? undefined,
    }));
  }

  async claimTokens(): Promise<string[]> {
    return (await this.select(this.selectClaimTokens())).map((row) => row.token as string);
  }

  protected completion(ids: readonly number[], token: string): Sql {
    return this.settings.keepCompleted > 0 ? this.markCompleted(ids, token) : this.deleteCompleted(ids, token);
  }

  /** The `due_at` of a postponed row. A date in the past must not put it ahead of the rows that have waited. */
  protected dueAt(until: number | Date): Sql {
    const { now } = this;
    if (typeof until === 'number') return sql`${now} + ${until}`;
    return sql`CASE WHEN ${until.getTime()} > ${now} THEN ${until.getTime()} ELSE ${now} END`;
  }

  /** Fetches the content that `contentUpTo` withheld. A row that has lost its token since is left out. */
  protected async withContent({ rows, more, withheld }: Selection, token: string): Promise<Claimed> {
    const ids = idsOf(rows).filter((id) => withheld.has(id));
    if (ids.length === 0) return { rows, more };
    const found = await this.select(
      sql`SELECT id, ${CONTENT} FROM ${this.deliveries} WHERE id IN (${numbers(ids)}) AND token = ${token}`,
    );
    const contents = new Map(found.map(({ id, ...content }) => [Number(id), content]));
    const kept = rows.filter(({ id }) => contents.has(id) || !withheld.has(id));
    return { rows: kept.map((row) => ({ ...row, ...contents.get(row.id) })), more };
  }
}

/** The rows that fit a claim, before their withheld content is fetched. */
export interface Selection extends Claimed {
  /** The size of each row that came without its content. */
  readonly withheld: ReadonlyMap<number, number>;
  /** The rows that did not fit. */
  readonly excess: readonly ClaimedRow[];
}

/**
 * A running sum would make the server sort every claim. So a row comes with its content only if that is within an
 * equal share of the claim's bytes, and sums are needed only for the rare claim that has a larger row.
 */
export function shareOf({ bytes, limit }: ClaimRequest): number {
  return Math.min(Math.floor(bytes / limit), Number.MAX_SAFE_INTEGER);
}

/** For rows that the server itself has kept within the claim's bytes. */
export function claimedOf(selected: readonly Columns[], { bytes, limit }: ClaimRequest): Claimed {
  const rows = selected.map(toClaimed).sort(byUrgency);
  const size = rows.reduce((sum, row) => sum + sizeOf(row), 0);
  return { rows, more: rows.length === limit || (rows.length > 0 && size >= bytes) };
}

/** Takes the most urgent of the rows, which were selected with `contentUpTo`, until they reach the claim's bytes. */
export function fit(selected: readonly Columns[], { bytes, limit }: ClaimRequest): Selection {
  const rows = selected.map(toClaimed).sort(byUrgency);
  const withheld = new Map<number, number>();
  for (const row of selected) if (row.withheld !== null) withheld.set(Number(row.id), Number(row.withheld));
  if (withheld.size === 0) return { rows, more: rows.length === limit, withheld, excess: [] };

  let size = 0;
  const last = rows.findIndex((row) => (size += withheld.get(row.id) ?? sizeOf(row)) >= bytes);
  const excess = last < 0 ? [] : rows.splice(last + 1);
  return { rows, more: last >= 0 || rows.length === limit, withheld, excess };
}
