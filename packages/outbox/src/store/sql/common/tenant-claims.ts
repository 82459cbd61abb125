import { list, raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { byUrgency } from '../../rows.js';
import type { Claimed, ClaimRequest, StoreSettings, TenantClaims } from '../../store.js';
import { CONTENT, idsOf, SUMMARY, toClaimed, type Columns } from './columns.js';
import { startsWith } from './prefixes.js';
import { numbers, QUEUED, READY, RUNNING, Tables } from './tables.js';

/** What differs between dialects. */
export interface ClaimSyntax {
  /** Follows the table's name in a statement that must go by primary key. */
  readonly byId: string;
  /** Ends a SELECT that locks its rows, and passes over those that others have locked. */
  readonly skipLocked: string;
}

/** The search is a plain read, which leaves the rows of other tenants that it passes over free for other claims. */
export class SqlTenantClaims extends Tables implements TenantClaims {
  constructor(
    db: SqlDatabase,
    settings: StoreSettings,
    private readonly syntax: ClaimSyntax,
  ) {
    super(db, settings);
  }

  async claim(request: ClaimRequest, prefixes: readonly string[]): Promise<Claimed> {
    const { token, limit, bytes, shares } = request;
    const found = await this.find(request, prefixes);
    if (found.length === 0) return { rows: [], more: false };
    let size = 0;
    const last = found.findIndex((row) => (size += Number(row.size)) >= bytes);
    if (last >= 0) found.splice(last + 1);

    const table = sql`${this.deliveries} ${raw(this.syntax.byId)}`;
    return this.db.transaction(async () => {
      // `0 + state` keeps the planner on the primary key.
      const locked = await this.select(sql`SELECT ${SUMMARY}, ${CONTENT} FROM ${table}
        WHERE id IN (${numbers(idsOf(found))}) AND 0 + state = ${shares ? QUEUED : READY} ${raw(this.syntax.skipLocked)}`);
      if (locked.length === 0) return { rows: [], more: false };
      await this.db.query(
        sql`UPDATE ${table} SET state = ${RUNNING}, token = ${token} WHERE id IN (${numbers(idsOf(locked))})`,
      );
      return { rows: locked.map(toClaimed).sort(byUrgency), more: last >= 0 || found.length === limit };
    });
  }

  private async find(request: ClaimRequest, prefixes: readonly string[]): Promise<Columns[]> {
    const { listener, limit, exceptKeys, shares } = request;
    const mostUrgent = (conditions: Sql, most: number): Promise<Columns[]> =>
      this.select(sql`SELECT id, LENGTH(payload) AS size FROM ${this.deliveries}
        WHERE listener = ${listener} AND ${conditions} AND ${ofAny(prefixes)}
        ORDER BY priority DESC, due_at, id LIMIT ${raw(most)}`);
    if (!shares) {
      const except = exceptKeys ? sql`AND (ordering_key IN (${list(exceptKeys)})) IS NOT TRUE` : raw('');
      return mostUrgent(sql`state = ${READY} AND ${this.isActive(listener)} ${except}`, limit);
    }
    const found: Columns[] = [];
    for (const [group, share] of shares)
      found.push(...(await mostUrgent(sql`${IN_GROUP} AND group_key = ${group}`, share)));
    return found;
  }

  async groupsAfter(listener: string, group: string, limit: number, prefixes: readonly string[]): Promise<string[]> {
    const rows = await this.select(sql`SELECT DISTINCT group_key FROM ${this.deliveries}
      WHERE listener = ${listener} AND ${IN_GROUP} AND group_key > ${group} AND ${ofAny(prefixes)}
        AND ${this.isActive(listener)}
      ORDER BY group_key LIMIT ${raw(limit)}`);
    return rows.map((row) => row.group_key as string);
  }

  private isActive(listener: string): Sql {
    return sql`NOT EXISTS (SELECT 1 FROM ${this.listenerTable} l WHERE l.id = ${listener} AND l.paused = 1)`;
  }
}

/** The second half is the condition of the partial index `grouped`. */
const IN_GROUP = sql`state = ${QUEUED} AND state < 0`;

function ofAny(prefixes: readonly string[]): Sql {
  const each = prefixes.map((prefix) => startsWith(raw('context'), prefix));
  return sql`(${list(each, ' OR ')})`;
}
