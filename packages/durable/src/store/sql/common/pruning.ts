import type { Sql } from '@oncommit/sql/internal/schema';
import { Tables } from './tables.js';

/** A run that has no parent has the same first three columns of `by_parent`, which so orders them by their expiry. */
export abstract class SqlPruning extends Tables {
  /** The `uid` of runs that have expired and have no parent, passing over locked ones. */
  protected abstract lockExpired(limit: number): Sql;
  protected abstract freeChildren(uids: readonly string[]): Sql;
  /** Their signals, their steps, and then the runs. */
  protected abstract deleteRuns(uids: readonly string[]): Sql[];

  prune(limit: number): Promise<number> {
    return this.db.transaction(async () => {
      const uids = (await this.select(this.lockExpired(limit))).map(({ uid }) => uid as string);
      if (uids.length === 0) return 0;
      const freed = await this.change(this.freeChildren(uids));
      for (const statement of this.deleteRuns(uids)) await this.change(statement);
      // The children may have expired long ago, and a full count asks for another round.
      return freed > 0 ? limit : uids.length;
    });
  }
}
