import { list, raw, sql, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { endsIn, isMoveSql } from '../journal/sql-arrivals.js';
import type { Integer } from '../sql/dialect.js';
import { HISTORY, KEYS, NOTES } from '../sql/tables.js';
import type { TableIndex } from '../stores/table-index.js';
import type { ListedEntity, PageRequest } from './page.js';

/** An entry's time, with the low bits of its id to order those of one millisecond. One value takes one lookup. */
const ID_BITS = raw(20);
const PLACE = sql`(m.recorded_at << ${ID_BITS}) + (m.id & ((1 << ${ID_BITS}) - 1))`;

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
    const inAny = Object.entries({ [KEYS]: 'PRIMARY', [HISTORY]: 'by_entity', [NOTES]: 'PRIMARY' }).map(
      ([table, index]) => sql`EXISTS (
        SELECT 1 FROM ${this.db.table(table)} r ${this.index.dialect.forceIndex(index)}
        WHERE r.workflow = ${workflow} AND r.entity_id = ${this.storedId})`,
    );
    return sql`(${list(inAny, ' OR ')})`;
  }

  /** One statement, which looks up the history of each entity in the state by index, and sends back only the page. */
  async page(request: PageRequest, only = raw('1 = 1')): Promise<ListedEntity[]> {
    const { index } = this;
    const { state, orUnset, limit } = request;
    // The inner LIMIT keeps the planner from merging the two queries, which would repeat the lookup at each mention.
    const rows = await index.query<{ id: EntityId; since: Integer }>(sql`
      SELECT id, place >> ${ID_BITS} AS since
      FROM (
        SELECT ${index.id} AS id, COALESCE(${this.placeOf(request, this.storedId)}, 0) AS place
        FROM ${index.from} WHERE ${index.inState(state, orUnset)} AND ${only} LIMIT ${raw(Number.MAX_SAFE_INTEGER)}
      ) placed
      WHERE ${this.isAfter(request)} ORDER BY place, id LIMIT ${raw(limit)}`);
    return rows.map(({ id, since }) => ({ id, since: Number(since) > 0 ? new Date(Number(since)) : undefined }));
  }

  /** NULL unless the entity's latest move, of those that meet `condition`, led into the state. */
  private placeOf({ workflow, state }: PageRequest, entityId: Sql | string, condition = raw('1 = 1')): Sql {
    return sql`(
      SELECT CASE WHEN ${endsIn(state)} THEN ${PLACE} END
      FROM ${this.db.table(HISTORY)} m ${this.index.dialect.forceIndex('by_entity')}
      WHERE m.workflow = ${workflow} AND m.entity_id = ${entityId} AND ${isMoveSql(state)} AND ${condition}
      ORDER BY m.id DESC LIMIT 1)`;
  }

  /** If the entry of `after` is gone, the page starts at its millisecond, and so may repeat an entity but skips none. */
  private isAfter(request: PageRequest): Sql {
    const { after, state } = request;
    if (!after) return raw('1 = 1');
    if (!after.since) return sql`(place > 0 OR id > ${String(after.id)})`;
    const at = after.since.getTime();
    const then = sql`0 + m.recorded_at = ${raw(at)} AND ${endsIn(state)}`;
    const place = this.placeOf(request, this.prefix + String(after.id), then);
    return sql`place > COALESCE(${place}, (${raw(at)} << ${ID_BITS}) - 1)`;
  }
}
