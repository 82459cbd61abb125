import type { State } from '../state.js';
import type { Rejected, Transitioned } from '../definition/define-workflow.js';
import type { EntityId, StepCause } from '../definition/step.js';

/** An event for one entity. Its payload has passed its schema. */
export interface Message {
  readonly event: string;
  readonly payload: unknown;
  /** It is applied once for each key. */
  readonly key?: string;
  /** The id of the published event, if a trigger brought it. */
  readonly eventId?: string;
  /** The version of the event that the payload is of. Default 1. */
  readonly version?: number;
  /** The schema gave the payload back as it was, so it can be checked again after a deploy. */
  readonly unchanged?: boolean;
  /** Set once it is deferred. Its steps' idempotency keys come from this, in whichever delivery it is tried. */
  readonly seed?: string;
}

export interface Deferred extends Message {
  /** In milliseconds since 1970. */
  readonly at: number;
}

/** The time from entering a state that has timers or auto steps until leaving it. Entering such a state replaces the one before. */
export interface Visit {
  readonly token: string;
  readonly state: State;
  /** In milliseconds since 1970. */
  readonly enteredAt: number;
  readonly timers: readonly (Timer & { readonly fired: boolean })[];
}

export interface Timer {
  /** Milliseconds from the start of the visit. */
  readonly after: number;
  /** The names of the `at` transitions that gave this time. */
  readonly at?: readonly string[];
}

/** Work that a step leaves for later. `chain` counts the steps that led to it with no pause in between. */
export type Wakeup =
  | ({ readonly kind: 'timer'; readonly visit: string; readonly chain: number } & Timer)
  | { readonly kind: 'auto'; readonly visit: string; readonly chain: number }
  | { readonly kind: 'event'; readonly message: Message };

/** One line of an entity's history. */
export interface HistoryEntry<Name extends State = State> {
  /** Later entries of an entity have higher ids. */
  readonly id: string;
  readonly workflow: string;
  readonly entityId: string;
  /** Absent if the entity has none. */
  readonly tenant?: string;
  /** `null` at `start`. */
  readonly from: Name | null;
  /** The same as `from`, unless the entity moved. */
  readonly to: Name;
  readonly event: string | null;
  readonly cause: StepCause;
  /** `'failed'` is the move to an `onError` state. */
  readonly outcome: 'applied' | 'rejected' | 'deferred' | 'failed';
  readonly at: Date;
  /** The id of the published event, if a trigger brought it. */
  readonly eventId?: string;
  /** Why it was refused. */
  readonly reasons?: readonly string[];
  /** Kept only for a refused event. */
  readonly payload?: unknown;
  /** What the operator gave for a `reset`. */
  readonly reason?: string;
  /** The message of the error that led to an `onError` state. */
  readonly error?: string;
}

export type NewEntry = Omit<HistoryEntry, 'id' | 'workflow' | 'entityId' | 'at'>;

/**
 * One entity in one workflow, held exclusively: all that the step algorithm needs from the world. The engine backs it
 * with a transaction, and `createMachine` with plain memory. If the algorithm throws, every change is undone.
 */
export interface Instance {
  readonly id: EntityId;
  /** Names it at the start of an error's message. */
  readonly label: string;
  readonly entity: object;
  /** As it is stored, so it may be missing or unknown. */
  state: unknown;

  now(): number;
  /** Reads the entity again, since a handler may have written to it another way. */
  reload(): Promise<void>;
  save(): Promise<void>;
  /** Runs `work` in a savepoint. It is undone if it throws, or if `keep` refuses its result. */
  inSavepoint<T>(work: () => Promise<T>, keep: (result: T) => boolean): Promise<T>;

  /** Answers false if the key is taken. */
  claim(key: string): Promise<boolean>;
  release(key: string): Promise<void>;
  visit(): Promise<Visit | undefined>;
  setVisit(visit: Visit): Promise<void>;
  deferred(): Promise<readonly Deferred[]>;
  setDeferred(events: readonly Deferred[]): Promise<void>;
  /** A message that has been stored, with its payload as today's code expects it. */
  restore(message: Message): Promise<Message>;
  record(entry: NewEntry): Promise<void>;

  /** `due` is a delay in milliseconds, or a time. */
  schedule(wakeup: Wakeup, due: number | Date): Promise<void>;
  /** Removes the timers that have been scheduled so far and are not yet due. */
  cancelTimers(): Promise<void>;
  announceTransition(transitioned: Transitioned): Promise<void>;
  announceRejection(rejected: Rejected): Promise<void>;
  reportHookError(error: unknown, hook: string): Promise<void>;
}
