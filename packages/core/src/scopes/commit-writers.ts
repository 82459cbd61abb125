import type { SqlExecutor } from '../adapter/adapter-connection.js';

/** Turns a statement's error into one that says what it means. Undefined keeps the database's own. */
export type Explain = (error: unknown) => Error | undefined;

export interface CommitSql extends SqlExecutor {
  /**
   * Leaves a statement whose result is not needed to travel with the next query, or with COMMIT. Statements keep their
   * order. If this one fails, the transaction rolls back with the error that `explain` gives.
   */
  post(sql: string, parameters?: readonly unknown[], explain?: Explain): void;
}

/** Stores what a transaction has gathered, in one go, as its last statements before COMMIT. */
export interface CommitWriter<Item> {
  /** Writers run from low to high. Default 0. */
  readonly order?: number;
  /**
   * Gets the items of the scopes that survived, in the order they were enlisted. Hooks and the ORM's flush have run,
   * and no other statement can. An error rolls the transaction back and reaches its owner.
   */
  write(items: Item[], sql: CommitSql): Promise<void> | void;
  /** Called right after a successful COMMIT, ahead of every hook. It must not throw. */
  committed?(items: Item[]): void;
}

interface EnlistingScope {
  readonly undone: boolean;
}

/** What each writer has been given in one transaction. */
export class CommitWriters {
  private readonly enlisted = new Map<CommitWriter<unknown>, { item: unknown; scope: EnlistingScope }[]>();
  private readonly written: [CommitWriter<unknown>, unknown[]][] = [];

  add<Item>(writer: CommitWriter<Item>, item: Item, scope: EnlistingScope): void {
    const entries = this.enlisted.get(writer);
    if (entries) entries.push({ item, scope });
    else this.enlisted.set(writer, [{ item, scope }]);
  }

  /** Returns nothing if no writer had to wait. */
  write(sql: CommitSql): Promise<void> | undefined {
    const waiting = [...this.enlisted].sort(([a], [b]) => (a.order ?? 0) - (b.order ?? 0));
    const next = (): Promise<void> | undefined => {
      const [writer, entries = []] = waiting.shift() ?? [];
      if (!writer) return undefined;
      const items = entries.filter(({ scope }) => !scope.undone).map(({ item }) => item);
      if (items.length === 0) return next();
      this.written.push([writer, items]);
      const writing = writer.write(items, sql);
      return writing ? writing.then(next) : next();
    };
    return next();
  }

  committed(): void {
    for (const [writer, items] of this.written) writer.committed?.(items);
  }
}
