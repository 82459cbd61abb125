import type { CommitSql } from '@oncommit/core/internal';
import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import { accepts, asTaken, ChangeRefused, mayTake } from '../../store.js';
import type { Change, Locking, RunState, Taken, TakeRequest } from '../../store.js';
import { SqlJournals } from './journals.js';
import { toRun } from './tables.js';

/** Keeps a statement within SQLite's number of variables. */
const MOST_ENTRIES = 1000;

/** For dialects that have no routines: the runs are locked and read, checked here, and then written. */
export abstract class CheckedJournals extends SqlJournals {
  /** Every column of `RUN_COLUMNS`, and the clock as `moment`. It passes over locked rows. */
  protected abstract lockByIds(fn: string, ids: readonly string[]): Sql;
  /** `uid`, `epoch` and `ending`. */
  protected abstract lockByUids(uids: readonly string[], locking: Locking): Sql;
  protected abstract markTaken(uids: readonly string[], now: number): Sql;
  /** `values` has rows of `run, name, kind, state, seq, attempts, due_at, value`. */
  protected abstract upsertEntries(values: Sql): Sql;

  take(fn: string, requests: readonly TakeRequest[]): Promise<(Taken | undefined)[]> {
    return this.db.transaction(async () => {
      const ids = requests.map(({ id }) => id);
      const rows = await this.select(this.lockByIds(fn, ids));
      const now = Number(rows[0]?.moment);
      const free = new Map(rows.map(toRun).map((run) => [run.id, run]));
      const answers: (Taken | undefined)[] = [];
      for (const request of requests) {
        const run = free.get(request.id);
        answers.push(mayTake(run, request) ? { run: asTaken(run, request, now), now } : undefined);
        // The epoch is raised once, so a second request for the same run must ask again.
        free.delete(request.id);
        if (!mayTake(run, request) || run.origin !== null || request.origin === null) continue;
        await this.change(sql`UPDATE ${this.runs} SET origin = ${request.origin} WHERE uid = ${run.uid}`);
      }
      const uids = answers.flatMap((taken) => taken?.run.uid ?? []);
      if (uids.length > 0) await this.change(this.markTaken(uids, now));
      return answers;
    });
  }

  save(changes: readonly Change[], locking: Locking): Promise<boolean[]> {
    return this.db.transaction(async () => {
      const uids = changes.map(({ uid }) => uid);
      const rows = await this.select(this.lockByUids(uids, locking));
      const runs = new Map(rows.map(toRun).map((run) => [run.uid, run]));
      const answers = changes.map((change) => accepts(runs.get(change.uid), change));
      for (const statement of this.writesOf(changes.filter((_, index) => answers[index]))) await this.change(statement);
      return answers;
    });
  }

  isRefusal(error: unknown): boolean {
    return error instanceof ChangeRefused;
  }

  protected async saveBeforeCommit(change: Change, on: CommitSql): Promise<void> {
    const [row] = await this.select(this.lockByUids([change.uid], 'wait'), on);
    if (!accepts(row && toRun(row), change)) throw new ChangeRefused();
    for (const statement of this.writesOf([change])) this.db.post(statement, on);
  }

  private *writesOf(changes: readonly Change[]): Generator<Sql> {
    const values = changes.flatMap(({ uid, entries }) =>
      entries.map(
        ({ key, kind, state, seq, attempts, dueAt, value }) =>
          sql`(${uid}, ${key}, ${kind}, ${state}, ${seq}, ${attempts}, ${dueAt}, ${value})`,
      ),
    );
    for (let at = 0; at < values.length; at += MOST_ENTRIES) {
      yield this.upsertEntries(list(values.slice(at, at + MOST_ENTRIES)));
    }
    for (const { uid, state } of changes) if (state) yield this.setState(uid, state);
  }

  private setState(uid: string, { status, ending, outcome, problem, stalls, wakeAt, keep }: RunState): Sql {
    const finishedAt = keep === null ? null : this.now;
    return sql`UPDATE ${this.runs} SET status = ${status}, ending = COALESCE(ending, ${ending}),
        outcome = COALESCE(outcome, ${outcome}), problem = ${problem}, stalls = ${stalls}, wake_at = ${wakeAt},
        finished_at = ${finishedAt}, expires_at = ${finishedAt} + ${keep}, epoch = epoch + ${keep === null ? 0 : 1}
      WHERE uid = ${uid}`;
  }
}
