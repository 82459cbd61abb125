import type { Scope } from '@oncommit/core/internal';
import { LeaseLostError } from '@oncommit/outbox';
import { titleOf } from '../errors.js';
import type { Change, Ending, Entry, RunRow, RunState, Store, Taken } from '../store/store.js';
import type { Effect, Effects, Writer } from './writer.js';

/** A write was refused because the run has been cancelled. The pass goes on to undo it. */
export class EndingFound extends Error {}

export interface JournalParts {
  readonly store: Pick<Store, 'runs' | 'journals'>;
  readonly writer: Pick<Writer, 'save'>;
  readonly clock: { readonly clockOffset: number };
}

/** One run's record, as the instance that has taken the run reads and writes it. */
export class Journal {
  readonly run: RunRow;
  /** Called once, when this instance learns that the run is to be undone. */
  onEnding: (() => void) | undefined;
  private knownEnding: { readonly status: Ending; readonly error: string } | undefined;
  private readonly byKey = new Map<string, Entry>();
  /** Entries that are not stored yet, and what must commit with them. */
  private notes: Entry[] = [];
  private timers: Effect[] = [];
  private lastSeq = 0;
  /** The numbers of the steps whose finish is on its way to the store, lowest first. */
  private readonly unconfirmed = new Set<number>();
  /** The store's clock, less this process's. It errs on the early side, so no timer is set too short. */
  private readonly skew: number;

  constructor(
    { run, now }: Taken,
    private readonly parts: JournalParts,
  ) {
    this.run = run;
    this.skew = now - performance.now() - parts.clock.clockOffset;
    this.learn(run);
  }

  /** They must be read after the run was taken, when its last holder can add no more. */
  load(entries: readonly Entry[]): void {
    for (const entry of entries) {
      this.byKey.set(entry.key, entry);
      this.lastSeq = Math.max(this.lastSeq, entry.seq);
    }
  }

  get ending(): { readonly status: Ending; readonly error: string } | undefined {
    return this.knownEnding;
  }

  get now(): number {
    return Math.floor(performance.now() + this.skew + this.parts.clock.clockOffset);
  }

  get entries(): Iterable<Entry> {
    return this.byKey.values();
  }

  get(key: string): Entry | undefined {
    return this.byKey.get(key);
  }

  /** Whether the function may have the entry's result: a step that finished earlier might still be stored. */
  isNextInOrder({ seq }: Entry): boolean {
    return this.unconfirmed.size === 0 || seq < (this.unconfirmed.values().next().value as number);
  }

  /** Takes in what a fresh read of the run says. */
  learn({ ending, outcome }: Pick<RunRow, 'ending' | 'outcome'>): void {
    if (ending === null || this.knownEnding) return;
    this.knownEnding = { status: ending, error: outcome as string };
    this.onEnding?.();
  }

  /** Records an unfinished entry with the next `flush` or `setState`. */
  note(entry: Entry, timer?: Effect): void {
    this.byKey.set(entry.key, entry);
    this.notes.push(entry);
    if (timer) this.timers.push(timer);
  }

  async flush(): Promise<void> {
    if (this.notes.length > 0) await this.withNotes(undefined, {});
  }

  /** Throws `EndingFound` if the run was cancelled first. */
  async setState(state: Pick<RunState, 'status'> & Partial<RunState>, effects: Effects = {}): Promise<void> {
    const whole = { ending: null, outcome: null, problem: null, stalls: 0, wakeAt: null, keep: null, ...state };
    await this.withNotes(whole, effects);
    this.learn(whole);
  }

  /** Stores what has happened, whether or not the run has been cancelled. A finished entry gets its number here. */
  async record(entries: readonly Entry[], effects: Effects = {}): Promise<void> {
    const numbered = entries.map((entry) => this.numbered(entry));
    try {
      await this.save(numbered, undefined, effects).catch((error) => {
        if (!(error instanceof EndingFound)) throw error;
        return this.save(numbered, undefined, effects);
      });
    } finally {
      for (const { seq } of numbered) this.unconfirmed.delete(seq);
    }
  }

  /** Stores an entry with new work. Throws `EndingFound` if the run was cancelled first. */
  begin(entry: Entry, work: Effect): Promise<void> {
    return this.save([entry], undefined, { alone: work });
  }

  /**
   * Runs a transaction, which calls `checkpoint` to have an entry commit with it. Unless it is an undo, it cannot commit
   * once the run is cancelled. `entryOf` is called after the ORM's last flush.
   */
  async transact(
    transaction: (checkpoint: (scope: Scope, entryOf: () => Entry) => void) => Promise<void>,
  ): Promise<void> {
    const { journals } = this.parts.store;
    const unlessEnding = !this.knownEnding;
    let entry: Entry | undefined;
    try {
      await transaction((scope, entryOf) =>
        journals.saveWith(scope, () => this.changeOf([(entry = this.numbered(entryOf()))], undefined, unlessEnding)),
      );
      if (entry) this.byKey.set(entry.key, entry);
    } catch (error) {
      throw entry && journals.isRefusal(error) ? await this.explainRefusal(unlessEnding) : error;
    } finally {
      if (entry) this.unconfirmed.delete(entry.seq);
    }
  }

  private async withNotes(state: RunState | undefined, effects: Effects): Promise<void> {
    const { notes, timers } = this;
    [this.notes, this.timers] = [[], []];
    try {
      await this.save(notes, state, { ...effects, timers: [...timers, ...(effects.timers ?? [])] });
    } catch (error) {
      // What was never stored never began, so it must not be undone.
      for (const { key } of notes) this.byKey.delete(key);
      throw error;
    }
  }

  private async save(entries: readonly Entry[], state: RunState | undefined, effects: Effects): Promise<void> {
    const change = this.changeOf(entries, state, !this.knownEnding);
    if (!(await this.parts.writer.save(change, effects))) throw await this.explainRefusal(change.unlessEnding);
    for (const entry of entries) this.byKey.set(entry.key, entry);
  }

  private changeOf(entries: readonly Entry[], state: RunState | undefined, unlessEnding: boolean): Change {
    return { uid: this.run.uid, epoch: this.run.epoch, unlessEnding, entries, state };
  }

  private numbered(entry: Entry): Entry {
    if (entry.state === 'open' || entry.state === 'blocked' || entry.kind === 'progress') return entry;
    this.unconfirmed.add(++this.lastSeq);
    return { ...entry, seq: this.lastSeq };
  }

  private async explainRefusal(unlessEnding: boolean): Promise<Error> {
    const run = await this.parts.store.runs.byUid(this.run.uid);
    if (run?.epoch !== this.run.epoch || !unlessEnding || run.ending === null) {
      return new LeaseLostError(`${titleOf(this.run)} was taken over, or retried, while this instance was running it.`);
    }
    this.learn(run);
    return new EndingFound();
  }
}

export function isFinished(entry: Entry | undefined): boolean {
  return entry?.state === 'done' || entry?.state === 'failed';
}

/** Unfinished entries come last. */
export function inOrderOfFinish(a: Entry, b: Entry): number {
  return (a.seq || Number.MAX_SAFE_INTEGER) - (b.seq || Number.MAX_SAFE_INTEGER);
}

export function newEntry(key: string, kind: Entry['kind'], fields?: Partial<Entry>): Entry {
  return { key, kind, state: 'open', seq: 0, attempts: 0, dueAt: null, value: null, ...fields };
}
