/** The stored states of a delivery. Those up to `DEAD` have a place in their key's line. */
export const State = {
  /** Due, and out of the way of claims, since its group waits for a rate. */
  HELD: -2,
  /** Due, and in the queue of its group. */
  QUEUED: -1,
  /** Due, and free to be claimed. */
  READY: 0,
  /** Waits for its delay, or for its next attempt. */
  SCHEDULED: 1,
  /** Claimed. Its `token` names the claim. */
  RUNNING: 2,
  /** Waits for an earlier delivery of its key, out of the way of claims. */
  PARKED: 3,
  DEAD: 4,
  /** Dead, and passed over by its key. */
  SKIPPED: 5,
  COMPLETED: 6,
  CANCELLED: 7,
} as const;
export type State = (typeof State)[keyof typeof State];

/** The states of a row that waits only to be claimed, or for a row that does. */
export const IN_QUEUE: readonly State[] = [State.READY, State.QUEUED, State.PARKED];

/**
 * How a delivery is linked to crashes. Expiry of its lease sets the low bit, and counts an attempt if that was clear:
 * so a suspect that was claimed again but had not started is not charged twice.
 */
export const Suspicion = {
  NONE: 0,
  /** It was claimed, among others, by an instance that went silent. */
  SUSPECTED: 1,
  /** It is running as the only suspect of its instance. */
  ISOLATED: 2,
  /** That instance went silent too. */
  CONFIRMED: 3,
} as const;

interface Content {
  readonly listener: string;
  readonly eventId: string;
  readonly name: string;
  readonly key: string | null;
  readonly payload: string;
  readonly headers: string | null;
  readonly context: string | null;
  readonly priority: number;
  readonly maxAttempts: number | null;
}

export interface NewRow extends Content {
  readonly state: State;
  readonly delay: number;
  /** The time that it falls due, where the publisher named one. It takes the place of `delay`. */
  readonly at?: number;
  readonly error: string | null;
  /** If it is ready, it is stored in this group's queue. */
  readonly group?: string;
}

/** What decides a delivery's turn in its key's line. Times are milliseconds on the store's clock. */
export interface Position {
  readonly id: number;
  readonly key: string | null;
  readonly state: State;
  /** When it joined the line, if that was later than its commit: after a delay, or brought back by hand. Else 0. */
  readonly place: number;
  readonly publishedAt: number;
}

export interface ClaimedRow extends Position, Omit<Content, 'listener'> {
  /** The attempts that have ended. */
  readonly attempts: number;
  readonly suspicion: number;
  readonly dueAt: number;
}

export interface Row extends ClaimedRow, Content {
  readonly error: string | null;
  readonly finishedAt: number | null;
}

/** The order of claims: by priority, then first come, first served. */
export function byUrgency(a: ClaimedRow, b: ClaimedRow): number {
  return b.priority - a.priority || a.dueAt - b.dueAt || a.id - b.id;
}

/** The state that a new row is stored in. */
export function storedStateOf({ state, group }: NewRow): State {
  return state === State.READY && group !== undefined ? State.QUEUED : state;
}

/** When a row joined its key's line. */
export function joinedAt({ place, publishedAt }: Position): number {
  return place || publishedAt;
}

export function byPlace(a: Position, b: Position): number {
  return a.place - b.place || a.id - b.id;
}

/** The bytes of the parts of a row that can be large. */
export function sizeOf({ payload, headers, context }: Pick<Content, 'payload' | 'headers' | 'context'>): number {
  return Buffer.byteLength(payload) + Buffer.byteLength(headers ?? '') + Buffer.byteLength(context ?? '');
}
