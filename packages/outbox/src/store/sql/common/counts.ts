import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Counts, StateCount, TenantCount } from '../../counts.js';
import { State } from '../../rows.js';
import type { Columns } from './columns.js';
import { startsWith } from './prefixes.js';
import { UNADOPTED } from './records.js';
import { DEAD, RUNNING, Tables } from './tables.js';

/** The columns of a `StateCount` as of `moment`, for a statement that groups by state and listener. */
export function countsAt(moment: number): Sql {
  return sql`listener, state, count(*) AS total, count(CASE WHEN place > ${moment} THEN 1 END) AS ahead,
    min(CASE WHEN place > 0 THEN place ELSE published_at END) AS since`;
}

export abstract class SqlCounts extends Tables implements Counts {
  /** How the `context` of a row that has a tenant starts. */
  protected abstract readonly prefix: Sql;
  protected abstract selectAll(moment: number): Sql;
  /** `listener`, and as `keyed` how many of its dead rows hold a key. */
  protected abstract selectBlockedKeys(): Sql;

  async all(): Promise<StateCount[]> {
    const moment = await this.time();
    const rows = await this.select(this.selectAll(moment));
    const keyed = new Map((await this.select(this.selectBlockedKeys())).map((row) => [row.listener, row.keyed]));
    return rows.map((row) => toCount({ ...row, keyed: keyed.get(row.listener) ?? 0 }, moment));
  }

  async ofTenant(prefix: string): Promise<StateCount[]> {
    const moment = await this.time();
    const rows = await this.select(sql`SELECT ${countsAt(moment)}, count(ordering_key) AS keyed FROM ${this.deliveries}
      WHERE ${startsWith(raw('context'), prefix)} GROUP BY state, listener`);
    return rows.map((row) => toCount(row, moment));
  }

  async byTenant(): Promise<TenantCount[]> {
    const moment = await this.time();
    const rows = await this
      .select(sql`SELECT ${this.prefix} AS prefix, ${countsAt(moment)}, count(ordering_key) AS keyed
      FROM ${this.deliveries} WHERE NOT ${UNADOPTED} GROUP BY 1, state, listener`);
    return rows.map((row) => ({ ...toCount(row, moment), prefix: row.prefix as string }));
  }

  async unadopted(): Promise<Map<string, number>> {
    const rows = await this.select(sql`SELECT listener, count(*) AS total FROM ${this.deliveries}
      WHERE state < ${DEAD} AND state <> ${RUNNING} AND ${UNADOPTED} GROUP BY listener`);
    return new Map(rows.map((row) => [row.listener as string, Number(row.total)]));
  }

  private async time(): Promise<number> {
    const [clock] = await this.select(sql`SELECT ${this.now} AS moment`);
    return Number(clock?.moment);
  }
}

function toCount(row: Columns, moment: number): StateCount {
  return {
    listener: row.listener as string,
    state: Number(row.state) as State,
    count: Number(row.total),
    keyed: Number(row.keyed),
    delayed: Number(row.ahead),
    age: moment - Number(row.since),
  };
}
