import type { SqlExecutor } from '@oncommit/core';
import type { CommitSql } from '@oncommit/core/internal';
import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { State } from '../../rows.js';
import type { Commit, Connection, StoreSettings } from '../../store.js';
import type { Columns } from './columns.js';

// States are written into a statement's text. Bound as values, they would not match the partial indexes.
export const HELD = raw(State.HELD);
export const QUEUED = raw(State.QUEUED);
export const READY = raw(State.READY);
export const SCHEDULED = raw(State.SCHEDULED);
export const RUNNING = raw(State.RUNNING);
export const PARKED = raw(State.PARKED);
export const DEAD = raw(State.DEAD);
export const SKIPPED = raw(State.SKIPPED);
export const COMPLETED = raw(State.COMPLETED);
export const CANCELLED = raw(State.CANCELLED);

/** Our own numbers, such as ids and states, as a list in the statement's text. */
export function numbers(values: readonly number[]): Sql {
  return raw(values.join(', '));
}

/** What every part of a SQL store starts from: the tables' names, the clock, and ways to run a statement. */
export abstract class Tables {
  protected readonly deliveries: Sql;
  protected readonly eventIds: Sql;
  protected readonly listenerTable: Sql;

  constructor(
    protected readonly db: SqlDatabase,
    protected readonly settings: StoreSettings,
  ) {
    this.deliveries = db.table('deliveries');
    this.eventIds = db.table('event_ids');
    this.listenerTable = db.table('listeners');
  }

  protected get now(): Sql {
    const { clockOffset } = this.settings;
    return clockOffset === 0 ? this.db.now : sql`(${this.db.now} + ${clockOffset})`;
  }

  protected async select(statement: Sql, on?: SqlExecutor): Promise<Columns[]> {
    return (await this.db.query<Columns>(statement, on)).rows;
  }

  /** Runs a write that others may race with, and returns how many rows it changed. */
  protected async change(statement: Sql): Promise<number> {
    return (await this.db.write(statement)).rowCount;
  }
}

/** A SQL store runs only on a SQL adapter, so every connection that it is given takes statements. */
export function executorOf(connection: Connection | undefined): SqlExecutor | undefined {
  return connection as SqlExecutor | undefined;
}

export function commitSqlOf({ connection }: Commit): CommitSql {
  return connection as CommitSql;
}
