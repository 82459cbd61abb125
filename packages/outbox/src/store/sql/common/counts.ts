import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Counts, StateCount, TenantCount } from '../../counts.js';
import type { State } from '../../rows.js';
import type { Columns } from './columns.js';
import { Tables } from './tables.js';

/** The components whose migrations add the indexes that counts read. The second is applied only where there are tenants. */
export const COUNTS_INDEX = 'outbox_counts';
export const TENANTS_INDEX = 'outbox_tenants';

/** The columns of a `StateCount` as of `moment`, for a statement that groups by state and listener. */
export function countsAt(moment: number): Sql {
  return sql`listener, state, count(*) AS total, count(CASE WHEN place > ${raw(moment)} THEN 1 END) AS ahead,
    min(CASE WHEN place > 0 THEN place ELSE published_at END) AS since`;
}

/** How a dialect reads the tenants of rows. */
export interface TenantSource {
  /** The deliveries, with the index to read. */
  readonly table: Sql;
  /** A row's tenant. It is empty for none, and NULL if the row was stored without `tenancy`. */
  readonly tenant: Sql;
}

export abstract class SqlCounts extends Tables implements Counts {
  protected abstract selectAll(moment: number): Sql;
  protected abstract tenantSource(): TenantSource;

  async all(): Promise<StateCount[]> {
    const moment = await this.time();
    return (await this.select(this.selectAll(moment))).map((row) => toCount(row, moment));
  }

  ofTenant(tenant: string | null): Promise<StateCount[]> {
    return this.whereTenant(sql`= ${tenant ?? ''}`);
  }

  unadopted(): Promise<StateCount[]> {
    return this.whereTenant(raw('IS NULL'));
  }

  private async whereTenant(test: Sql): Promise<StateCount[]> {
    const moment = await this.time();
    const { table, tenant } = this.tenantSource();
    const statement = sql`SELECT ${countsAt(moment)} FROM ${table} WHERE ${tenant} ${test} GROUP BY state, listener`;
    return (await this.select(statement)).map((row) => toCount(row, moment));
  }

  async byTenant(): Promise<TenantCount[]> {
    const moment = await this.time();
    const { table, tenant } = this.tenantSource();
    const statement = sql`SELECT ${tenant} AS owner, ${countsAt(moment)} FROM ${table} GROUP BY 1, state, listener`;
    return (await this.select(statement)).map((row) => ({
      tenant: row.owner === null ? undefined : (row.owner as string) || null,
      ...toCount(row, moment),
    }));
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
    delayed: Number(row.ahead),
    age: moment - Number(row.since),
  };
}
