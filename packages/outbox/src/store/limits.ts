// The parts of a store that only listeners with a `limit` or a `debounce` use.

/** One number of a `Limit`. */
export interface Rule {
  /** What its permits are stored under. It leaves out `max`, so that a deploy which changes that keeps the count. */
  readonly id: string;
  readonly max: number;
  /** The span of a rate. 0 for a concurrency. */
  readonly per: number;
  /** Which of the paths it goes by. -1 if all deliveries count together. */
  readonly path: number;
}

/** For each group, how many of its rows to take. */
export type Shares = ReadonlyMap<string, number>;

export interface GroupWork {
  /** Whether any group has a queued row. */
  readonly queued: boolean;
  /** Milliseconds until the first held group is due to be woken. */
  readonly dueIn: number | undefined;
}

export interface GroupCount {
  readonly group: string;
  readonly count: number;
  readonly firstId: number;
}

export interface Waking {
  /** How many groups to wake at most. */
  readonly limit: number;
  /** How many rows of each to queue. */
  readonly each: number;
  /** Milliseconds until a group that has more is woken again. */
  readonly again: number;
  /** Also wakes the groups that are not due. */
  readonly early?: boolean;
}

/**
 * The queue of each group. A group with held rows always has a time to be woken. Nothing here waits for a row that
 * another instance has locked.
 */
export interface Groups {
  /** False while no listener can have had a group. */
  readonly inUse: boolean;
  peek(listener: string): Promise<GroupWork>;
  /** The next groups with queued rows, in order, at the cost of one probe each. None if the listener is paused. */
  after(listener: string, group: string, limit: number): Promise<string[]>;
  /** The groups with the most queued and held rows. With `prefix`, only rows whose `context` starts so are counted. */
  waiting(listener: string, prefix: string | undefined, limit: number): Promise<GroupCount[]>;
  /** Puts claimed rows, given by id, in the queues of their groups. */
  assign(groups: ReadonlyMap<number, string>, token: string): Promise<void>;
  /** Holds up to `each` queued rows of each group for its delay. Returns how many rows that was. */
  hold(listener: string, delays: ReadonlyMap<string, number>, each: number): Promise<number>;
  /** Queues the most urgent held rows of the groups that are due. Returns how many groups that was. */
  wake(listener: string, waking: Waking): Promise<number>;
  /** Makes up to `limit` queued rows ready, for a listener that has no groups any more. */
  ungroup(listener: string, limit: number): Promise<number>;
}

export interface LedgerRow {
  /** 0 before the first write. */
  readonly version: number;
  readonly content: string | undefined;
  /** The store's clock. */
  readonly now: number;
}

/** The attempts that still count against a rate. */
export interface Starts {
  readonly count: number;
  /** Milliseconds until the first of them stops counting. */
  readonly freeIn: number;
}

export interface NewStarts {
  readonly bucket: string;
  readonly count: number;
  /** How long they count, from now. */
  readonly span: number;
}

/** Starts within this part of their span share a row, and count until the last of them ends. */
export const SLICES = 100;

/** What instances have taken of each listener's limits. A bucket is one rule's count for one value of its path. */
export interface Permits {
  read(listener: string): Promise<LedgerRow>;
  /** False, with nothing written, unless the listener's ledger is still at `version`. */
  write(listener: string, version: number, content: string): Promise<boolean>;
  /** Leaves out the buckets that have none. */
  starts(listener: string, buckets: readonly string[]): Promise<Map<string, Starts>>;
  /** No bucket may come twice. */
  addStarts(listener: string, starts: readonly NewStarts[]): Promise<void>;
  /** Deletes up to `limit` rows of starts that count no more. */
  prune(limit: number): Promise<number>;
  /** The first time after `time` at which a rate may let a waiting delivery start. Infinity if there is none. */
  nextOpening(time: number): Promise<number>;
}

/** The deliveries of one event name in one key's line that are due and not dead. Times are on the store's clock. */
export interface Burst {
  readonly key: string;
  readonly name: string;
  readonly count: number;
  readonly lastId: number;
  /** When the last of them joined the line. */
  readonly lastAt: number;
  /** The first that earlier ones were merged into. */
  readonly mergedId: number | undefined;
  readonly now: number;
}

export interface Bursts {
  read(listener: string, keys: readonly string[]): Promise<Burst[]>;
  /**
   * Marks rows as those that earlier ones were merged into, until they are postponed or fail. They become due no later
   * than `since`.
   */
  markMerged(ids: readonly number[], since: number): Promise<void>;
  /** Deletes up to `limit` rows of the burst whose id is below `id`, unless they are claimed. */
  deleteBefore(listener: string, burst: Pick<Burst, 'key' | 'name'>, id: number, limit: number): Promise<number>;
}
