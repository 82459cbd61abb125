import { list, raw, sql, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { endsIn, isMoveSql } from '../journal/sql-arrivals.js';
import type { Integer } from '../sql/dialect.js';
import { HISTORY, KEYS, NOTES } from '../sql/tables.js';
import type { TableIndex } from '../stores/table-index.js';
import type { ListedEntity, PageRequest } from './page.js';

/** A table of entities in the journal's database. `prefix` starts the stored ids of the running code's tenant. */
export class JoinedTable {
  private readonly storedId: Sql;

  constructor(
    private readonly db: SqlDatabase,
    private readonly index: TableIndex,
    private readonly prefix: string,
  ) {
    this.storedId = index.dialect.storedId(prefix, index.id);
  }

  /** The condition that the tenant has a record of the entity. */
  isTenants(workflow: string): Sql {
    const inAny = [KEYS, HISTORY, NOTES].map(
      (table) => sql`EXISTS (
        SELECT 1 FROM ${this.db.table(table)} r WHERE r.workflow = ${workflow} AND r.entity_id = ${this.storedId})`,
    );
    return sql`(${list(inAny, ' OR ')})`;
  }

  /** One statement, which looks up the history of each entity in the state by index, and sends back only the page. */
  async page(request: PageRequest, only = raw('1 = 1')): Promise<ListedEntity[]> {
    const { index } = this;
    const { workflow, state, orUnset, limit } = request;
    const history = this.db.table(HISTORY);
    // `0 + m.id` keeps the planner from walking the primary key backwards in search of the entity.
    const rows = await index.query<{ id: EntityId; since: Integer | null }>(sql`
      SELECT ${index.id} AS id, h.recorded_at AS since
      FROM ${index.from}
      LEFT JOIN ${history} h ON ${endsIn(state)} AND h.id = (
        SELECT max(0 + m.id) FROM ${history} m
        WHERE m.workflow = ${workflow} AND m.entity_id = ${this.storedId} AND ${isMoveSql(state)})
      WHERE ${index.inState(state, orUnset)} AND ${only} AND ${this.isAfter(request)}
      ORDER BY COALESCE(h.recorded_at, 0), COALESCE(h.id, 0), ${index.id} LIMIT ${raw(limit)}`);
    return rows.map(({ id, since }) => ({ id, since: since === null ? undefined : new Date(Number(since)) }));
  }

  private isAfter({ workflow, state, after }: PageRequest): Sql {
    if (!after) return raw('1 = 1');
    if (!after.since) return sql`(h.id IS NOT NULL OR ${this.index.id} > ${String(after.id)})`;
    const at = raw(after.since.getTime());
    return sql`(h.recorded_at > ${at} OR h.recorded_at = ${at} AND h.id > (
      SELECT COALESCE(max(0 + h.id), 0) FROM ${this.db.table(HISTORY)} m JOIN ${this.db.table(HISTORY)} h ON h.id = m.id
      WHERE m.workflow = ${workflow} AND m.entity_id = ${this.prefix + String(after.id)} AND 0 + m.recorded_at = ${at}
        AND ${isMoveSql(state)} AND ${endsIn(state)}))`;
  }
}
