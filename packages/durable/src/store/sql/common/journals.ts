import type { CommitSql, CommitWriter, Scope } from '@oncommit/core/internal';
import { sql } from '@oncommit/sql/internal/schema';
import { CHECKPOINT_FIRST } from '../../store.js';
import type { Change, Entry, Journals, Locking, Taken, TakeRequest } from '../../store.js';
import { Tables, toNumberOrNull } from './tables.js';

export abstract class SqlJournals extends Tables implements Journals {
  private readonly writer: CommitWriter<() => Change> = {
    order: CHECKPOINT_FIRST,
    write: ([change], on) => this.saveBeforeCommit((change as () => Change)(), on),
  };

  abstract take(fn: string, requests: readonly TakeRequest[]): Promise<(Taken | undefined)[]>;
  abstract save(changes: readonly Change[], locking: Locking): Promise<boolean[]>;
  abstract isRefusal(error: unknown): boolean;
  protected abstract saveBeforeCommit(change: Change, on: CommitSql): Promise<void> | void;

  saveWith(scope: Scope, change: () => Change): void {
    scope.enlist(this.writer, change);
  }

  async entries(uid: string): Promise<Entry[]> {
    const rows = await this.select(
      sql`SELECT name, kind, state, seq, attempts, due_at, value FROM ${this.steps} WHERE run = ${uid}`,
    );
    return rows.map((row) => ({
      key: row.name as string,
      kind: row.kind as Entry['kind'],
      state: row.state as Entry['state'],
      seq: Number(row.seq),
      attempts: Number(row.attempts),
      dueAt: toNumberOrNull(row.due_at),
      value: row.value as string | null,
    }));
  }

  async awaitingChildren(uid: string): Promise<string[]> {
    const rows = await this.select(sql`SELECT name FROM ${this.steps} WHERE run = ${uid} AND children > 0`);
    return rows.map(({ name }) => name as string);
  }
}
