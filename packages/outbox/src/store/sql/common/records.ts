import { TENANT_MARK } from '@oncommit/core/internal';
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { IN_QUEUE, State, Suspicion, type Row } from '../../rows.js';
import type { Action, Criteria, Reassignment, Records, Reference, Tally } from '../../store.js';
import { CONTENT, SUMMARY, toRow } from './columns.js';
import { endsWith, startsWith } from './prefixes.js';
import { DEAD, HELD, numbers, READY, SCHEDULED, Tables } from './tables.js';

export const RECORD = sql`${SUMMARY}, ${CONTENT}, state, listener, error, finished_at`;

const CHANGED_AT = raw('COALESCE(finished_at, published_at)');

export const UNADOPTED = sql`(context IS NULL OR NOT ${startsWith(raw('context'), TENANT_MARK)})`;

/** The statement of each action, given the ids of the rows and the states that they must still be in. */
export type Actions = Readonly<Record<Action, (ids: readonly number[], states: Sql) => Sql>>;

export abstract class SqlRecords extends Tables implements Records {
  /** A table and a WHERE clause that read one key's line through its index, and apply `conditions` to it. */
  protected abstract inLine(listener: string, key: string, conditions: Sql): Sql;
  protected abstract readonly actions: Actions;

  async find(criteria: Criteria, limit: number): Promise<Row[]> {
    return (await this.select(this.selectNewest(criteria, limit))).map(toRow);
  }

  protected selectNewest(criteria: Criteria, limit: number): Sql {
    return sql`SELECT ${RECORD} FROM ${this.matching(criteria)} ORDER BY id DESC LIMIT ${raw(limit)}`;
  }

  async references(criteria: Criteria, limit: number): Promise<Reference[]> {
    const rows = await this.select(
      sql`SELECT id, listener, ordering_key FROM ${this.matching(criteria)} ORDER BY id LIMIT ${raw(limit)}`,
    );
    return rows.map((row) => ({
      id: Number(row.id),
      listener: row.listener as string,
      key: row.ordering_key as string | null,
    }));
  }

  async count(criteria: Criteria, most: number): Promise<number> {
    const rows = this.matchingIds(criteria);
    const [row] = await this.select(
      sql`SELECT count(*) AS total FROM (SELECT 1 AS one FROM ${rows} LIMIT ${raw(most)}) found`,
    );
    return Number(row?.total);
  }

  async tally(criteria: Criteria): Promise<Tally[]> {
    const rows = await this.select(sql`SELECT name, count(*) AS total,
        count(CASE WHEN place > ${this.now} THEN 1 END) AS ahead, max(id) AS last_id, max(${CHANGED_AT}) AS last_at
      FROM ${this.matching(criteria)} GROUP BY name`);
    return rows.map((row) => ({
      name: row.name as string,
      count: Number(row.total),
      ahead: Number(row.ahead),
      lastId: Number(row.last_id),
      lastAt: Number(row.last_at),
    }));
  }

  /** As `matching`, for a statement that reads no column but the id. */
  protected matchingIds(criteria: Criteria): Sql {
    return this.matching(criteria);
  }

  /** A table and a WHERE clause. */
  protected matching(criteria: Criteria, table = this.deliveries): Sql {
    const { id, before, after, states, listener, eventId, name, key, olderThan, prefix, plainKey } = criteria;
    const { until, delayed, limited, holding = [], holdsKey, unadopted } = criteria;
    const stated = [
      raw('1 = 1'),
      id !== undefined && sql`id = ${id}`,
      before !== undefined && sql`id < ${before}`,
      after !== undefined && sql`id > ${after}`,
      states !== undefined && sql`state IN (${numbers(states)})`,
      listener !== undefined && sql`listener = ${listener}`,
      eventId !== undefined && sql`event_id = ${eventId}`,
      name !== undefined && sql`name = ${name}`,
      key !== undefined && sql`ordering_key = ${key}`,
      criteria.keys !== undefined && sql`ordering_key IN (${list(criteria.keys)})`,
      plainKey !== undefined &&
        sql`(ordering_key = ${plainKey} OR ${endsWith(raw('ordering_key'), TENANT_MARK + plainKey)})`,
      prefix !== undefined && startsWith(raw('context'), prefix),
      olderThan !== undefined && sql`${CHANGED_AT} <= ${this.now} - ${olderThan}`,
      until !== undefined && sql`${CHANGED_AT} <= ${raw(until)}`,
      is(delayed, sql`(state = ${SCHEDULED} AND place > ${this.now})`),
      is(limited, waitsForLimit(holding)),
      is(holdsKey, sql`(state = ${DEAD})`),
      is(unadopted, UNADOPTED),
    ].filter((condition) => condition !== false);
    const conditions = list(stated, ' AND ');
    const inOneLine = listener !== undefined && key !== undefined && states?.every((state) => state <= State.DEAD);
    return inOneLine ? this.inLine(listener, key, conditions) : sql`${table} WHERE ${conditions}`;
  }

  async unadopted(after: number, limit: number): Promise<Row[]> {
    const statement = sql`SELECT ${RECORD} FROM ${this.deliveries} WHERE id > ${after} AND ${UNADOPTED}
      ORDER BY id LIMIT ${raw(limit)}`;
    return (await this.select(statement)).map(toRow);
  }

  async reassign(changes: readonly Reassignment[]): Promise<void> {
    const byId = (field: 'key' | 'context'): Sql =>
      list(
        changes.map((change) => sql`WHEN ${raw(change.id)} THEN ${change[field]}`),
        ' ',
      );
    await this.change(sql`UPDATE ${this.deliveries}
      SET ordering_key = CASE id ${byId('key')} END, context = CASE id ${byId('context')} END
      WHERE id IN (${numbers(changes.map(({ id }) => id))}) AND ${UNADOPTED}`);
  }

  apply(action: Action, ids: readonly number[], states: readonly State[]): Promise<number> {
    return this.change(this.actions[action](ids, numbers(states)));
  }

  /**
   * What a retry by hand assigns. A row that had left its line, or had not yet joined it, goes to its end. MySQL assigns
   * from left to right, so `state` comes last.
   */
  protected get retried(): Sql {
    const { now } = this;
    return sql`place = CASE WHEN state > ${DEAD} OR place > ${now} THEN ${now} ELSE place END,
      attempts = CASE WHEN state = ${SCHEDULED} THEN attempts ELSE 0 END, due_at = ${now}, finished_at = NULL,
      suspicion = ${raw(Suspicion.NONE)}, state = ${READY}`;
  }

  /** What putting a cancelled row back assigns. It joins its line when it is due. */
  protected readonly restored = sql`place = due_at, finished_at = NULL, state = ${SCHEDULED}`;
}

/** The condition or its opposite, or false if neither is asked for. */
function is(wanted: boolean | undefined, condition: Sql): Sql | false {
  return wanted !== undefined && (wanted ? condition : sql`NOT ${condition}`);
}

function waitsForLimit(holding: readonly string[]): Sql {
  if (holding.length === 0) return sql`(state = ${HELD})`;
  const listeners = list(holding.map((id) => sql`${id}`));
  return sql`(state = ${HELD} OR (state IN (${numbers(IN_QUEUE)}) AND listener IN (${listeners})))`;
}
