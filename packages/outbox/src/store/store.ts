// A store holds mechanics only. Who runs next, and what a failure means, is decided once, in the folders above.
import type { Scope } from '@oncommit/core/internal';
import type { Counts } from './counts.js';
import type { Bursts, Groups, Permits, Rule, Shares } from './limits.js';
import type { ClaimedRow, NewRow, Position, Row, State } from './rows.js';

export interface Store {
  readonly intake: Intake;
  readonly queue: Queue;
  readonly lines: Lines;
  readonly groups: Groups;
  readonly permits: Permits;
  readonly bursts: Bursts;
  readonly records: Records;
  readonly counts: Counts;
  readonly tenantClaims: TenantClaims;
  readonly registry: Registry;
  readonly idempotencyKeys: IdempotencyKeys;
  /** Left out by a store that cannot notify other instances. They then find its work by polling. */
  readonly notifications?: Notifications;
}

/** A connection as the adapter gave it. Callers only pass it on; the store knows how to talk to it. */
export type Connection = object;

/** What a store reads of its outbox. */
export interface StoreSettings {
  readonly keepCompleted: number;
  /** Added to the clock of deliveries and event ids, but not to that of leases. Only tests move it. */
  readonly clockOffset: number;
}

/** The last moment of a transaction. A store that the database cannot roll back defers its change to `onCommit`. */
export interface Commit {
  readonly connection: Connection;
  onCommit(change: () => void): void;
}

/** The deliveries of one event name in one key's line. */
export interface Withdrawal {
  readonly listener: string;
  readonly key: string;
  readonly name: string;
}

/** What publishers write, inside their own transactions. */
export interface Intake {
  /** The bytes of binary data that a payload can hold, where the server's default settings limit that. */
  readonly largestBinary?: number;
  /** The store's clock. */
  time(commit: Commit): Promise<number>;
  /** Within a key, ids must follow commit order. */
  append(rows: readonly NewRow[], commit: Commit): Promise<void>;
  /**
   * Deletes the deliveries whose delay has not passed. Nothing waits behind those, so no key needs waking. It passes
   * over a row that another transaction has locked.
   */
  withdraw(withdrawal: Withdrawal, commit: Commit): Promise<void>;
  /**
   * Remembers the id for `duration` milliseconds. False if it is remembered already. Waits for another transaction
   * that is remembering it.
   */
  remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean>;
  /** Whether the id is remembered. It takes no lock. */
  remembers(name: string, id: string, scope: Scope): Promise<boolean>;
  /** Forgets up to `limit` ids whose time has passed. */
  forget(limit: number): Promise<number>;
}

export interface Failure {
  readonly state: State;
  readonly delay: number;
  readonly error: string;
  /** Whether an attempt was made. */
  readonly counts: boolean;
}

export interface ClaimRequest {
  readonly listener: string;
  readonly token: string;
  readonly limit: number;
  /** Rows are added until their `sizeOf` reaches this. So the last may pass it, and no row is too large to claim. */
  readonly bytes: number;
  /** Keys to pass over. Their ready rows may have to be read, so this is not for every claim. */
  readonly exceptKeys?: readonly string[];
  /** Takes the queued rows of these groups in place of ready ones, also of a paused listener. They add up to `limit` at most. */
  readonly shares?: Shares;
  /**
   * Few rows are expected, and none has this token yet. So a store may spend more work on each to save round trips.
   * With `fronts`, it should also read the lines of their keys, if that takes no further trip.
   */
  readonly small?: { readonly fronts: boolean };
}

export interface Claimed {
  /** Most urgent first. */
  readonly rows: ClaimedRow[];
  /** The claim reached one of its bounds, so more rows may be ready. */
  readonly more: boolean;
  /** What `Lines.fronts` gives for the rows' keys. It must have been read after the claim had committed. */
  readonly fronts?: Position[];
}

/** For a relay that drains some tenants only. Each method sees the rows whose `context` starts with one of `prefixes`. */
export interface TenantClaims {
  /** As `Queue.claim`. */
  claim(request: ClaimRequest, prefixes: readonly string[]): Promise<Claimed>;
  /** As `Groups.after`. */
  groupsAfter(listener: string, group: string, limit: number, prefixes: readonly string[]): Promise<string[]>;
}

export interface NextWork {
  readonly listener: string;
  readonly ready: boolean;
  /** Milliseconds until its first scheduled delivery is due. */
  readonly dueIn: number | undefined;
}

/** Claims and their outcomes. A write that names a token touches only the rows that still carry it. */
export interface Queue {
  readonly largestClaim: number;
  /** Marks the most urgent ready rows as running. None if the listener is paused. */
  claim(request: ClaimRequest): Promise<Claimed>;
  complete(ids: readonly number[], token: string, commit?: Commit): Promise<void>;
  /**
   * Completes the rows with a transaction that must not commit unless all of them still carry the token. If one does
   * not, either this or the commit fails with the error of `lost`.
   */
  acknowledge(ids: readonly number[], token: string, commit: Commit, lost: () => Error): Promise<void>;
  /** False if it no longer carried the token. */
  fail(id: number, token: string, failure: Failure, commit?: Commit): Promise<boolean>;
  /** Deletes rows that were merged into a later one. */
  discard(ids: readonly number[], token: string): Promise<void>;
  /** Gives rows up, with no attempt counted. */
  release(ids: readonly number[], token: string, state: State): Promise<void>;
  /**
   * Gives rows up for some milliseconds or until a date, with no attempt counted. They keep their place in their key's
   * line.
   */
  postpone(ids: readonly number[], token: string, until: number | Date): Promise<void>;
  /** Marks a suspect as running alone. False if it no longer carries the token. */
  isolate(id: number, token: string): Promise<boolean>;
  peek(listeners: readonly string[]): Promise<NextWork[]>;
  /** Makes up to `limit` scheduled rows ready, if they are due. */
  promote(listener: string, limit: number): Promise<number>;
  /** The tokens of all running rows. */
  claimTokens(): Promise<string[]>;
  /** Makes the rows of an abandoned claim ready, under suspicion. */
  recover(token: string): Promise<number>;
  /** Deletes up to `limit` completed rows that are past `keepCompleted`. */
  prune(limit: number): Promise<number>;
}

/**
 * The line of each key. `token` names a claim whose rows are left out. The cost of a call must not depend on the keys
 * that it does not name.
 */
export interface Lines {
  /**
   * For each key, at least its first row with no `place` and its first row with one. The former may be left out if its
   * id is above `lastId`.
   */
  fronts(listener: string, keys: readonly string[], token: string, lastId?: number): Promise<Position[]>;
  /** The keys with a running row, and whether any such row has a `place`. */
  running(listener: string, keys: readonly string[], token: string): Promise<Map<string, boolean>>;
  /** Those of the keys that have parked rows. */
  parkedAmong(listener: string, keys: readonly string[]): Promise<string[]>;
  /** The key of each of the next `limit` parked rows, in the order of keys. So a key may come several times. */
  parkedAfter(listener: string, key: string | undefined, limit: number): Promise<string[]>;
  /** Makes these parked rows ready, and as many as `followers` more of each one's key. */
  unpark(listener: string, heads: readonly Position[], followers: number): Promise<void>;
}

export interface Criteria {
  readonly id?: number;
  readonly before?: number;
  readonly after?: number;
  readonly states?: readonly State[];
  readonly listener?: string;
  readonly eventId?: string;
  readonly name?: string;
  readonly key?: string;
  /** Any of these keys. There is at least one. */
  readonly keys?: readonly string[];
  readonly olderThan?: number;
  /** How `context` starts. */
  readonly prefix?: string;
  /** A key as its publisher gave it, whatever the tenant. */
  readonly plainKey?: string;
  /** Finished by this time; if it is unfinished, published by this time. */
  readonly until?: number;
  readonly delayed?: boolean;
  readonly limited?: boolean;
  /** With `limited`, the listeners that are at their limit. */
  readonly holding?: readonly string[];
  readonly holdsKey?: boolean;
  readonly unadopted?: boolean;
}

/** The key and context of a delivery that is given its tenant. */
export type Reassignment = Pick<Row, 'id' | 'key' | 'context'>;

export type Reference = Pick<Row, 'id' | 'listener' | 'key'>;
export type Action = 'retry' | 'restore' | 'cancel' | 'delete';

/** The rows of one event name. */
export interface Tally {
  readonly name: string;
  readonly count: number;
  /** How many have a `place` that is still ahead. */
  readonly ahead: number;
  readonly lastId: number;
  /** The least `until` that they all meet. */
  readonly lastAt: number;
}

/** What operators see and change. */
export interface Records {
  /** Newest first. */
  find(criteria: Criteria, limit: number): Promise<Row[]>;
  /** Oldest first. */
  references(criteria: Criteria, limit: number): Promise<Reference[]>;
  /** It stops at `most`. */
  count(criteria: Criteria, most: number): Promise<number>;
  tally(criteria: Criteria): Promise<Tally[]>;
  /** Acts on those of the rows that are still in one of the states, and for `restore` are not yet due. */
  apply(action: Action, ids: readonly number[], states: readonly State[]): Promise<number>;
  /** The rows that were stored without `tenancy`, oldest first. */
  unadopted(after: number, limit: number): Promise<Row[]>;
  /** Changes those of the rows that are still unadopted, whatever their state. */
  reassign(changes: readonly Reassignment[]): Promise<void>;
}

/** Event names, each with the path of its key. */
export type Subscriptions = Readonly<Record<string, string | null>>;

/** What puts a listener's deliveries in groups. */
export interface Grouping {
  /** Every `by` of its limits. Their values together are a delivery's group. */
  readonly paths: readonly string[];
  /** If only these event names count against a rate, the others have groups of their own. */
  readonly rated?: readonly string[];
}

/** What publishers and operators must know of a listener's `limit` and `debounce`. */
export interface Traits {
  readonly grouping?: Grouping;
  /** It has a grouping or once had, so other instances may be putting its deliveries in groups. */
  readonly hadGroups?: boolean;
  /** It has a rate or a concurrency. */
  readonly limited?: boolean;
  /** Its numbers, for operators. An instance goes by its own. */
  readonly rules?: readonly Rule[];
  /** How long its debounce is expected to keep a delivery waiting. */
  readonly wait?: number;
}

export interface ListenerRow {
  readonly id: string;
  readonly events: Subscriptions;
  readonly traits?: Traits;
  readonly paused: boolean;
}

/** Listener ids, each with the names of its events. */
export type Attendance = Readonly<Record<string, readonly string[]>>;

export interface RelayRow {
  readonly id: string;
  readonly listeners: Attendance;
  readonly startedAt: number;
  readonly seenAt: number;
  readonly expired: boolean;
}

/** The version of the `outbox` component, and the `performance.now()` at which it was asked for. */
export interface VersionReading {
  readonly version: number;
  readonly at: number;
}

/** Which listeners exist, and which instances are alive. */
export interface Registry {
  /** As `listeners` last read it. A store without tables has none. */
  readonly lastVersion?: VersionReading;
  listeners(): Promise<ListenerRow[]>;
  saveListener(id: string, events: Subscriptions, traits?: Traits): Promise<void>;
  setPaused(id: string, paused: boolean): Promise<void>;
  removeListener(id: string): Promise<void>;

  relays(): Promise<RelayRow[]>;
  addRelay(id: string, listeners: Attendance, lease: number): Promise<void>;
  /** False if the relay was removed. `on` is a connection outside the pool. */
  renewRelay(id: string, listeners: Attendance, lease: number, on?: Connection): Promise<boolean>;
  removeRelay(id: string): Promise<void>;
  /** Returns how many there were. */
  removeExpiredRelays(): Promise<number>;
}

/** Messages to every instance on the same tables. One may be lost. */
export interface Notifications {
  /** What the adapter's side connection listens on. */
  readonly channel: string;
  send(text: string, on?: Connection): Promise<void>;
}

/** One call's request for an idempotency key. */
export interface KeyClaim {
  /** The hash of the key and of what it is scoped to. */
  readonly id: string;
  readonly fingerprint: string | null;
  readonly ttl: number;
  /** Whether the database may make it wait for a call that holds the key. */
  readonly waits: boolean;
}

/** What a finished call left under its key. */
export interface StoredCall {
  readonly fingerprint: string | null;
  readonly outcome: string;
}

/** Undefined while another call holds the key. */
export type KeyClaimResult = 'claimed' | StoredCall | undefined;

/** The keys of `@Idempotent`. What is written in a scope is undone with it, so a crash leaves no claim behind. */
export interface IdempotencyKeys {
  claim(claim: KeyClaim, scope: Scope): Promise<KeyClaimResult>;
  /** What a finished call has stored under the key. It takes no lock. */
  read(id: string, scope: Scope): Promise<StoredCall | undefined>;
  complete(claim: KeyClaim, outcome: string, scope: Scope): Promise<void>;
  /** Deletes up to `limit` expired keys, and says how many. */
  purge(limit: number): Promise<number>;
}
