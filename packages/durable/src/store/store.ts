// A store holds mechanics only. What a run does next is decided in the folders above.
import type { Scope } from '@oncommit/core/internal';

export const RUN_STATUSES = ['running', 'waiting', 'undoing', 'stuck', 'completed', 'failed', 'cancelled'] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

/** How a run will end once its steps are undone. It is set once, and the run does no new work afterwards. */
export type Ending = 'failed' | 'cancelled';

export interface NewRun {
  /** Unique in the world, and in the order of time. A pruned run's `id` can be used again; this cannot. */
  readonly uid: string;
  readonly fn: string;
  readonly id: string;
  readonly input: string;
}

/** Times are milliseconds on the store's clock. */
export interface RunRow extends NewRun {
  readonly tenant?: string;
  readonly status: RunStatus;
  /** Raised by whoever takes the run. Every write names it, so an instance that lost the run can write no more. */
  readonly epoch: number;
  readonly ending: Ending | null;
  /** The encoded output, or with an `ending` the encoded error. */
  readonly outcome: string | null;
  /** The encoded error that says why it is stuck. */
  readonly problem: string | null;
  /** How many passes in a row have left it stuck. */
  readonly stalls: number;
  /** The encoded headers and context of whoever started it. */
  readonly origin: string | null;
  /** The parent's `uid` and the key of its step. Both are empty for a run that has none. */
  readonly parent: string;
  readonly parentStep: string;
  readonly createdAt: number;
  readonly startedAt: number | null;
  /** When the timer that was last set for it is due. */
  readonly wakeAt: number | null;
  readonly finishedAt: number | null;
}

export type ChildRow = Pick<RunRow, 'uid' | 'fn' | 'id' | 'ending' | 'outcome' | 'finishedAt'>;
export type RunSummaryRow = Pick<RunRow, 'uid' | 'fn' | 'id' | 'tenant' | 'status' | 'createdAt' | 'finishedAt'>;

export type StepKind = 'transaction' | 'step' | 'sleep' | 'wait' | 'child' | 'map';

/** One line of a run's journal. */
export interface Entry {
  readonly key: string;
  readonly kind: StepKind | 'undo' | 'changed' | 'progress';
  /** A `blocked` step waits for `retry`. */
  readonly state: 'open' | 'blocked' | 'done' | 'failed';
  /** The order in which steps finished, from 1. It has gaps. 0 until then. */
  readonly seq: number;
  /** The attempts that have ended. For `child` and `map`, the children that are started. */
  readonly attempts: number;
  readonly dueAt: number | null;
  /**
   * The encoded result if it is `done`, else the last error. For an unfinished `map`, the number of its inputs, and for
   * an open wait its events.
   */
  readonly value: string | null;
}

export interface RunState extends Pick<RunRow, 'status' | 'problem' | 'stalls' | 'wakeAt'> {
  /** Neither replaces one that the run has. */
  readonly ending: Ending | null;
  readonly outcome: string | null;
  /** Ends the run, which may be pruned after this many milliseconds. */
  readonly keep: number | null;
}

/** What the instance that has a run writes in one go. It is refused unless the run is still at `epoch`. */
export interface Change {
  readonly uid: string;
  readonly epoch: number;
  /** It is also refused if the run has an `ending`. */
  readonly unlessEnding: boolean;
  readonly entries: readonly Entry[];
  readonly state?: RunState | undefined;
}

export interface TakeRequest {
  readonly id: string;
  /** Only a start delivery, or a cancellation, may take a run for the first time. */
  readonly isStart: boolean;
  readonly origin: string | null;
}

export interface Taken {
  readonly run: RunRow;
  readonly now: number;
}

/** Whether to wait for a row that another transaction has locked. If not, it is passed over. */
export type Locking = 'wait' | 'skip';

export interface RunCriteria {
  readonly fn?: string | undefined;
  readonly statuses?: readonly RunStatus[] | undefined;
  readonly before?: string | undefined;
  /** How the stored id starts. */
  readonly prefix?: string | undefined;
  readonly storedId?: string | undefined;
  /** An id as its starter gave it, whatever the tenant. */
  readonly plainId?: string | undefined;
  readonly parent?: string | undefined;
  readonly parentStep?: string | undefined;
}

export interface RunCount {
  readonly fn: string;
  readonly status: RunStatus;
  /** The key of the parent's step. The children of one parent are counted by it too. */
  readonly step?: string | undefined;
  readonly count: number;
}

export interface NewSignal {
  readonly fn: string;
  readonly runId: string;
  readonly event: string;
  readonly value: string;
  /** Set if it came ahead of its run: how long it is kept for one to start. */
  readonly keep: number | null;
}

export interface SignalRow extends Pick<NewSignal, 'event' | 'value'> {
  readonly id: number;
}

/** Every call joins the current transaction, if there is one. */
export interface Store {
  readonly runs: Runs;
  readonly journals: Journals;
  readonly signals: Signals;
  /** Deletes up to `limit` runs that have been kept long enough, with all that is theirs. Their children are set free. */
  prune(limit: number): Promise<number>;
}

/** What callers, operators and parents do to runs. */
export interface Runs {
  /** False if its id is taken. Waits for a transaction that is taking it. */
  insert(run: NewRun, status: RunStatus): Promise<boolean>;
  get(fn: string, id: string): Promise<RunRow | undefined>;
  byUid(uid: string): Promise<RunRow | undefined>;
  /** Newest first. */
  find(criteria: RunCriteria, limit: number): Promise<RunSummaryRow[]>;
  count(criteria: RunCriteria): Promise<RunCount[]>;
  /** False if it has ended, or has an `ending` already. */
  cancel(fn: string, id: string, error: string): Promise<boolean>;
  /** Gives a stuck run's blocked steps fresh attempts. False if it is not stuck. */
  resume(fn: string, id: string): Promise<boolean>;
  /** Whether the id has a run or a signal. Left out, as is `rename`, by a store that holds nothing from before `tenancy`. */
  holds?(fn: string, id: string): Promise<boolean>;
  /** Gives a run and its signals another id. */
  rename?(fn: string, from: string, to: string): Promise<void>;
  /** Those of the runs that have an `ending`. */
  endingAmong(uids: readonly string[]): Promise<Pick<RunRow, 'uid' | 'ending' | 'outcome'>[]>;

  /** Inserts the children of a step from `position` on, and counts them as unfinished in that step's entry. */
  addChildren(parent: string, step: string, position: number, children: readonly NewRun[]): Promise<void>;
  /** Returns whether those were the last unfinished ones. */
  childrenEnded(parent: string, step: string, count: number): Promise<boolean>;
  /** In the order of their positions. */
  children(parent: string, step: string, position: number, count: number): Promise<ChildRow[]>;
}

/** What the instance that has a run does to it. */
export interface Journals {
  /** Raises the epoch of each run that is unfinished, passing over locked ones. It answers in the same order. */
  take(fn: string, requests: readonly TakeRequest[]): Promise<(Taken | undefined)[]>;
  entries(uid: string): Promise<Entry[]>;
  /** The keys of the steps that have unfinished children. */
  awaitingChildren(uid: string): Promise<string[]>;
  /** Answers for each change whether it was made. Ending a run raises its epoch, so that cannot happen twice. */
  save(changes: readonly Change[], locking: Locking): Promise<boolean[]>;
  /** Stores one `done` entry with the COMMIT of `scope`, which fails if it is refused. `change` is called just before. */
  saveWith(scope: Scope, change: () => Change): void;
  /** Whether a commit failed because its change was refused. */
  isRefusal(error: unknown): boolean;
}

export interface Signals {
  add(signal: NewSignal): Promise<void>;
  /** The run's first signal of these events, each with the id of its last one that has answered a wait. */
  next(run: RunRow, events: ReadonlyMap<string, number>): Promise<SignalRow | undefined>;
  /** Deals with up to `limit` signals that came ahead of a run and have been kept long enough. */
  prune(limit: number): Promise<number>;
}

/** A checkpoint may wait for the run's row, and nothing may wait once a publish has locked its keys. */
export const CHECKPOINT_FIRST = -100;

/** How a store that checks a change in this process fails a commit. */
export class ChangeRefused extends Error {
  constructor() {
    super('The run was cancelled, or another instance has taken it over.');
  }
}

export function accepts(run: Pick<RunRow, 'epoch' | 'ending'> | undefined, change: Change): boolean {
  return run?.epoch === change.epoch && !(change.unlessEnding && run.ending !== null);
}

export function mayTake(run: RunRow | undefined, { isStart }: TakeRequest): run is RunRow {
  return run?.finishedAt === null && (isStart || run.epoch > 0 || run.ending !== null);
}

export function asTaken(run: RunRow, { origin }: TakeRequest, now: number): RunRow {
  return {
    ...run,
    epoch: run.epoch + 1,
    status: run.status === 'waiting' ? 'running' : run.status,
    origin: run.origin ?? origin,
    startedAt: run.startedAt ?? now,
  };
}
