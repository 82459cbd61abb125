import type { State } from './rows.js';

/** Rows of one listener that are in one state. A store may split them over several of these. */
export interface StateCount {
  readonly listener: string;
  readonly state: State;
  readonly count: number;
  /** How many have a `place` that is still ahead. Needed only for `SCHEDULED`. */
  readonly delayed: number;
  /** Milliseconds since the first of them fell due. Negative if none has. Needed only for pending and running rows. */
  readonly age: number;
}

export interface TenantCount extends StateCount {
  /** Null for no tenant, and undefined for what was stored without `tenancy`. */
  readonly tenant: string | null | undefined;
}

export interface Counts {
  all(): Promise<StateCount[]>;
  ofTenant(tenant: string | null): Promise<StateCount[]>;
  /** The rows that were stored without `tenancy`. */
  unadopted(): Promise<StateCount[]>;
  /** All rows. */
  byTenant(): Promise<TenantCount[]>;
}
