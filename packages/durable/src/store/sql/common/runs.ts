import { TENANT_MARK } from '@oncommit/core/internal';
import { endsWith, startsWith } from '@oncommit/outbox/internal';
import { list, raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { ChildRow, NewRun, RunCount, RunCriteria, RunRow, Runs, RunStatus, RunSummaryRow } from '../../store.js';
import { RUN_COLUMNS, RUNS, Tables, toRun } from './tables.js';

/** Each write goes by a whole unique key, so that it locks one row on every dialect. */
export class SqlRuns extends Tables implements Runs {
  insert({ uid, fn, id, input }: NewRun, status: RunStatus): Promise<boolean> {
    return this.db.insertIfAbsent(RUNS, {
      uid,
      fn,
      run_id: id,
      input,
      status,
      created_at: this.now,
    });
  }

  get(fn: string, id: string): Promise<RunRow | undefined> {
    return this.one(sql`SELECT ${RUN_COLUMNS} FROM ${this.runs} WHERE fn = ${fn} AND run_id = ${id}`);
  }

  byUid(uid: string): Promise<RunRow | undefined> {
    return this.one(sql`SELECT ${RUN_COLUMNS} FROM ${this.runs} WHERE uid = ${uid}`);
  }

  async find(criteria: RunCriteria, limit: number): Promise<RunSummaryRow[]> {
    const rows = await this.select(sql`SELECT uid, fn, run_id, status, created_at, finished_at FROM ${this.runs}
      WHERE ${conditionsOf(criteria)} ORDER BY uid DESC LIMIT ${raw(limit)}`);
    return rows.map(toRun);
  }

  async count(criteria: RunCriteria): Promise<RunCount[]> {
    const groups = raw(criteria.parent === undefined ? 'status, fn' : 'status, fn, parent_step');
    const rows = await this.select(sql`SELECT ${groups}, count(*) AS total FROM ${this.runs}
      WHERE ${conditionsOf(criteria)} GROUP BY ${groups}`);
    return rows.map((row) => ({
      fn: row.fn as string,
      status: row.status as RunStatus,
      step: row.parent_step as string | undefined,
      count: Number(row.total),
    }));
  }

  async cancel(fn: string, id: string, error: string): Promise<boolean> {
    const statement = sql`UPDATE ${this.runs} SET ending = 'cancelled', outcome = ${error},
        status = CASE WHEN status = 'stuck' THEN status ELSE 'undoing' END
      WHERE fn = ${fn} AND run_id = ${id} AND ending IS NULL AND finished_at IS NULL`;
    return (await this.change(statement)) > 0;
  }

  /** The new epoch stops a pass that is about to find the run stuck again. */
  async resume(fn: string, id: string): Promise<boolean> {
    const statement = sql`UPDATE ${this.runs} SET problem = NULL, stalls = 0, epoch = epoch + 1,
        status = CASE WHEN ending IS NULL THEN 'running' ELSE 'undoing' END
      WHERE fn = ${fn} AND run_id = ${id} AND status = 'stuck'`;
    if ((await this.change(statement)) === 0) return false;
    const { uid } = (await this.get(fn, id)) as RunRow;
    await this.change(sql`UPDATE ${this.steps} SET state = 'open', attempts = 0, due_at = NULL
      WHERE run = ${uid} AND state = 'blocked'`);
    return true;
  }

  async holds(fn: string, id: string): Promise<boolean> {
    const named = sql`WHERE fn = ${fn} AND run_id = ${id}`;
    const rows = await this.select(sql`SELECT 1 AS held FROM ${this.runs} ${named}
      UNION ALL SELECT 1 FROM ${this.signals} ${named} LIMIT 1`);
    return rows.length > 0;
  }

  async rename(fn: string, from: string, to: string): Promise<void> {
    const change = sql`SET run_id = ${to} WHERE fn = ${fn} AND run_id = ${from}`;
    await this.db.transaction(async () => {
      for (const table of [this.runs, this.signals]) await this.change(sql`UPDATE ${table} ${change}`);
    });
  }

  async endingAmong(uids: readonly string[]): Promise<RunRow[]> {
    const statement = sql`SELECT uid, ending, outcome FROM ${this.runs}
      WHERE uid IN (${list(uids)}) AND ending IS NOT NULL`;
    return (await this.select(statement)).map(toRun);
  }

  async addChildren(parent: string, step: string, position: number, children: readonly NewRun[]): Promise<void> {
    const values = children.map(
      ({ uid, fn, id, input }, index) =>
        sql`(${uid}, ${fn}, ${id}, ${input}, 'running', ${this.now}, ${parent}, ${step}, ${raw(position + index)})`,
    );
    await this.change(sql`INSERT INTO ${this.runs}
      (uid, fn, run_id, input, status, created_at, parent, parent_step, ordinal) VALUES ${list(values)}`);
    await this.countChildren(parent, step, children.length);
  }

  async childrenEnded(parent: string, step: string, count: number): Promise<boolean> {
    await this.countChildren(parent, step, -count);
    const [row] = await this.select(sql`SELECT children FROM ${this.steps} WHERE run = ${parent} AND name = ${step}`);
    return Number(row?.children) === 0;
  }

  async children(parent: string, step: string, position: number, count: number): Promise<ChildRow[]> {
    const rows = await this.select(sql`SELECT uid, fn, run_id, ending, outcome, finished_at FROM ${this.runs}
      WHERE parent = ${parent} AND parent_step = ${step} AND ordinal >= ${position} AND ordinal < ${position + count}
      ORDER BY ordinal`);
    return rows.map(toRun);
  }

  private countChildren(parent: string, step: string, change: number): Promise<number> {
    return this.change(sql`UPDATE ${this.steps} SET children = children + ${change}
      WHERE run = ${parent} AND name = ${step}`);
  }

  private async one(statement: Sql): Promise<RunRow | undefined> {
    const [row] = await this.select(statement);
    return row && toRun(row);
  }
}

function conditionsOf({ fn, statuses, before, prefix, storedId, plainId, parent, parentStep }: RunCriteria): Sql {
  const conditions = [
    sql`1 = 1`,
    fn !== undefined && sql`fn = ${fn}`,
    statuses !== undefined && sql`status IN (${list(statuses)})`,
    before !== undefined && sql`uid < ${before}`,
    prefix !== undefined && startsWith(raw('run_id'), prefix),
    storedId !== undefined && sql`run_id = ${storedId}`,
    plainId !== undefined && sql`(run_id = ${plainId} OR ${endsWith(raw('run_id'), TENANT_MARK + plainId)})`,
    parent !== undefined && sql`parent = ${parent}`,
    parentStep !== undefined && sql`parent_step = ${parentStep}`,
  ].filter((condition) => condition !== false);
  return list(conditions, ' AND ');
}
