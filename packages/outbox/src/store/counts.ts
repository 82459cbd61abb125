import type { State } from './rows.js';

/** The rows of one listener that are in one state. */
export interface StateCount {
  readonly listener: string;
  readonly state: State;
  readonly count: number;
  /** How many have a key. Needed only for `DEAD`. */
  readonly keyed: number;
  /** How many have a `place` that is still ahead. Needed only for `SCHEDULED`. */
  readonly delayed: number;
  /** Milliseconds since the first of them fell due. Negative if none has. Needed only for pending and running rows. */
  readonly age: number;
}

export interface TenantCount extends StateCount {
  /** How their `context` starts. */
  readonly prefix: string;
}

export interface Counts {
  all(): Promise<StateCount[]>;
  /** The rows whose `context` starts with `prefix`. */
  ofTenant(prefix: string): Promise<StateCount[]>;
  /** All rows but those that were stored without `tenancy`. */
  byTenant(): Promise<TenantCount[]>;
  /** For each listener that has any, how many of its pending rows were stored without `tenancy`. */
  unadopted(): Promise<Map<string, number>>;
}
