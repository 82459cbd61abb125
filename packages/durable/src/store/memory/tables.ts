import type { CommitWriter, Database, Scope } from '@oncommit/core/internal';
import type { Entry, NewSignal, RunRow, SignalRow } from '../store.js';
import { LockingMap } from './locking-map.js';

export interface MemoryRun extends RunRow {
  readonly expiresAt: number | null;
}

export interface MemorySignal extends SignalRow, Pick<NewSignal, 'fn' | 'runId'> {
  readonly expiresAt: number | null;
}

export class Contents {
  /** By `pairOf` the function and the id. */
  readonly runs = new LockingMap<MemoryRun>();
  /** By `pairOf` the parent and its step. */
  readonly unfinishedChildren = new LockingMap<number>();
  /** The key in `runs` of each `uid`. */
  readonly keys = new Map<string, string>();
  readonly entries = new Map<string, Map<string, Entry>>();
  /** The `uid` of each child, by `pairOf` the parent and its step. */
  readonly children = new Map<string, string[]>();
  /** By the key of their run. */
  readonly signals = new Map<string, MemorySignal[]>();
  lastSignal = 0;
}

const DEFERRED: CommitWriter<() => void> = { write() {}, committed: (changes) => changes.forEach((make) => make()) };

/** What every part of the memory store starts from. */
export abstract class Tables {
  constructor(
    protected readonly contents: Contents,
    private readonly database: Database,
    protected readonly now: () => number,
  ) {}

  protected get scope(): Scope | undefined {
    return this.database.currentScope();
  }

  protected runOf(uid: string): MemoryRun | undefined {
    const run = this.contents.runs.get(this.contents.keys.get(uid) ?? '', this.scope);
    return run?.uid === uid ? run : undefined;
  }

  /** Makes a change when the current transaction commits, or at once. */
  protected onCommit(change: () => void): void {
    const { scope } = this;
    if (scope) scope.enlist(DEFERRED, change);
    else change();
  }
}

/** No name holds a NUL. */
export function pairOf(first: string, second: string): string {
  return `${first}\0${second}`;
}
