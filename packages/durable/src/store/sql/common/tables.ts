import type { SqlExecutor } from '@oncommit/core';
import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Ending, RunRow, RunStatus } from '../../store.js';

export const RUNS = 'durable_runs';
export const STEPS = 'durable_steps';
export const SIGNALS = 'durable_signals';

/** A row as a driver gives it: an integer may be a number, a string or a BigInt. */
export type Columns = Record<string, unknown>;

export const RUN_COLUMNS = raw(`uid, fn, run_id, status, epoch, ending, input, outcome, problem, stalls, origin,
  parent, parent_step, created_at, started_at, wake_at, finished_at`);

export interface Clock {
  /** Added to the database's clock. Only tests move it. */
  readonly clockOffset: number;
}

/** What every part of a SQL store starts from: the tables' names, the clock, and ways to run a statement. */
export abstract class Tables {
  protected readonly runs: Sql;
  protected readonly steps: Sql;
  protected readonly signals: Sql;

  constructor(
    protected readonly db: SqlDatabase,
    protected readonly clock: Clock,
  ) {
    this.runs = db.table(RUNS);
    this.steps = db.table(STEPS);
    this.signals = db.table(SIGNALS);
  }

  protected get now(): Sql {
    const { clockOffset } = this.clock;
    return clockOffset === 0 ? this.db.now : sql`(${this.db.now} + ${clockOffset})`;
  }

  protected async select(statement: Sql, on?: SqlExecutor): Promise<Columns[]> {
    return (await this.db.query<Columns>(statement, on)).rows;
  }

  /** Returns how many rows it changed. */
  protected async change(statement: Sql): Promise<number> {
    return (await this.db.write(statement)).rowCount;
  }
}

export function toRun(row: Columns): RunRow {
  return {
    uid: row.uid as string,
    fn: row.fn as string,
    id: row.run_id as string,
    status: row.status as RunStatus,
    epoch: Number(row.epoch),
    ending: row.ending as Ending | null,
    input: row.input as string,
    outcome: row.outcome as string | null,
    problem: row.problem as string | null,
    stalls: Number(row.stalls),
    origin: row.origin as string | null,
    parent: row.parent as string,
    parentStep: row.parent_step as string,
    createdAt: Number(row.created_at),
    startedAt: toNumberOrNull(row.started_at),
    wakeAt: toNumberOrNull(row.wake_at),
    finishedAt: toNumberOrNull(row.finished_at),
  };
}

export function toNumberOrNull(value: unknown): number | null {
  return value === null || value === undefined ? null : Number(value);
}
