import { encodeValue } from '@oncommit/outbox/internal';
import type { Address, Rider } from '../sql/dialect.js';
import type { Deferred, HistoryEntry, NewEntry, Visit } from '../step/instance.js';
import type { Arrival, ArrivalFilter } from './arrivals.js';

/** A record as text. The payloads in it have met the outbox's limits already. */
export function encodeRecord(value: unknown): string {
  return encodeValue(value, { what: 'A record of a workflow', maxBytes: Infinity, maxDepth: 1010 });
}

/** What is kept beside an entity between its steps. */
export interface Notes {
  readonly visit?: Visit;
  readonly deferred?: readonly Deferred[];
}

export interface HistoryPage {
  readonly limit: number;
  /** The id of an entry. */
  readonly before?: string | undefined;
}

/** A position in the list of rejected events. Many can share a millisecond, so the time alone would skip some. */
export type Cursor = Pick<HistoryEntry, 'id' | 'at'>;

export function newestFirst(a: Cursor, b: Cursor): number {
  return b.at.getTime() - a.at.getTime() || Number(b.id) - Number(a.id);
}

export interface HistoryFilter {
  readonly workflow: string;
  readonly entityId?: string | undefined;
  /** How the entities' stored ids start. */
  readonly prefix?: string | undefined;
  /** In milliseconds. */
  readonly olderThan: number;
}

export type Rejections = Pick<HistoryFilter, 'workflow' | 'prefix'>;

/** What a step is going to ask the journal before any handler runs: to claim a key, or to read the latest notes. */
export type FirstQuestion = { readonly key: string } | 'notes';

export function claimOf(key: string | undefined): FirstQuestion | undefined {
  return key === undefined ? undefined : { key };
}

/** A step's first question, asked in the round trip of its lock. Each answer is given once, and only if it holds. */
export interface Prefetch {
  readonly rider: Rider;
  takeClaim?(key: string): boolean | undefined;
  takeNotes?(): Notes | undefined;
  /** Drops the answer, and frees a key that was claimed for it. */
  cancel(): Promise<void>;
}

/** The engine's own records. Every write is part of the current transaction. */
export interface Journal {
  /**
   * Holds an entity id until the transaction ends, for a store that cannot lock. It covers every workflow, since two of
   * them may save the same entity. Resolves to false if the transaction's plain reads would miss an earlier step.
   */
  lock(entityId: string, rider?: Rider): Promise<boolean>;
  /** Undefined where the database cannot answer along with a lock. `expires` is as for `claim`. */
  prefetch?(at: Address, question: FirstQuestion, expires: boolean): Prefetch | undefined;
  /** Called as a step starts, once it holds its entity. */
  enter?(at: Address, prefetch: Prefetch | undefined): Promise<void>;
  /** Answers false if the key is taken. A key that `expires` is stored with the time. */
  claim(at: Address, key: string, expires: boolean): Promise<boolean>;
  release(at: Address, key: string): Promise<void>;
  /**
   * Deletes keys that are older than `keep` milliseconds, but never that of `start`. One that was stored with no time
   * counts from now. Resolves to `limit` or more if there may be work left.
   */
  expireKeys(workflow: string, keep: number, limit: number): Promise<number>;
  /** A step asks for the `latest` notes, whatever its transaction's snapshot holds. */
  read(at: Address, latest: boolean): Promise<Notes>;
  write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void>;
  /** Deletes the keys and notes. */
  forget(at: Address): Promise<void>;

  record(at: Address, entry: NewEntry): Promise<void>;
  /** Stores the entries that wait for COMMIT now, ahead of a statement that reads their table from outside. */
  flushHistory?(): Promise<void>;
  /** Newest first. */
  history(at: Address, page: HistoryPage): Promise<HistoryEntry[]>;
  /** Refused events, newest first. */
  rejections(which: Rejections, limit: number, before: Cursor | undefined): Promise<HistoryEntry[]>;
  countRejections(which: Rejections): Promise<number>;
  /** In any order. */
  arrivals(filter: ArrivalFilter): Promise<Arrival[]>;
  /** Deletes up to `limit` of the matching entries, and resolves to how many. */
  deleteEntries(filter: HistoryFilter, limit: number): Promise<number>;
}

/** A journal that outlives its application, and so may have records from before `tenancy`. */
export interface MovableJournal extends Journal {
  /** Whether there is any key, note or entry. */
  holds(at: Address): Promise<boolean>;
  /** Keys and entries join those at `to`, and notes replace them. */
  move(from: Address, to: Address): Promise<void>;
}
