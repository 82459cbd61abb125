import { AsyncResource } from 'node:async_hooks';
import { nextTick } from 'node:process';
import { currentRefusal, refusingWork, type Refusal } from '@oncommit/core/internal';
import { decodeValue } from '@oncommit/outbox/internal';
import { ignore } from '@oncommit/resilience/internal';
import type { Run } from '../definition/run.js';
import { DurableUsageError, quote, titleOf } from '../errors.js';
import { inOrderOfFinish, isFinished, newEntry, type Journal } from '../journal/journal.js';
import { changedKey, nameIn, stepKey } from '../journal/keys.js';
import type { Entry } from '../store/store.js';
import type { Call, Request } from './call.js';
import { runHandle } from './run-handle.js';

const MOST_STEPS = 10_000;

export interface ExecutionParts {
  readonly journal: Journal;
  readonly label: string;
  body(input: unknown, run: Run): unknown;
  /** Throws if a step that has yet to run has options that cannot be used. */
  check(call: Pick<Call, 'name' | 'request'>): void;
  /** What the function gets for a finished step. Only a `map`, or a signal that must be upcast, takes a promise. */
  resultOf(call: Call, entry: Entry): PromiseSettledResult<unknown> | Promise<PromiseSettledResult<unknown>>;
  progress(value: unknown): void;
  /** The function has asked for a step, or has ended. */
  onNews(): void;
}

/**
 * One call of the function. It gets its results one at a time, in the order they were recorded, and runs as far as it
 * can after each. So the first pass and every replay take the same path. To suspend it is to drop this object.
 */
export class Execution {
  /** In the order they were asked for. */
  readonly calls = new Map<string, Call>();
  /** The calls that have no result, and that nothing is working on. */
  readonly idle = new Set<Call>();
  outcome: PromiseSettledResult<unknown> | undefined;
  /** The recorded steps that the function has not asked for. */
  private readonly unreached = new Map<string, Entry>();
  /** Finished calls whose results the function has yet to get, latest first. */
  private readonly ready: { call: Call; entry: Entry }[] = [];
  private unanswered = 0;
  private readonly answersOfChanged = new Map<string, boolean>();
  private wasUndoing = false;
  /** The `seq` of the last step that had finished when this began. */
  private lastRecorded = 0;
  private readonly refusal: Refusal;

  constructor(private readonly parts: ExecutionParts) {
    for (const entry of parts.journal.entries) {
      this.lastRecorded = Math.max(this.lastRecorded, entry.seq);
      if (entry.kind === 'undo') this.wasUndoing = true;
      else if (entry.kind !== 'changed' && entry.kind !== 'progress') this.unreached.set(entry.key, entry);
    }
    this.refusal = (what) =>
      new DurableUsageError(
        `${what} in the body of ${parts.label}, outside any step, would be repeated by each replay. Move it into ` +
          'run.transaction.',
      );
  }

  /** The name of the first recorded step that the function has not come to. */
  get missingStep(): string | undefined {
    const [first] = [...this.unreached.values()].sort(inOrderOfFinish);
    return first && nameIn(first.key);
  }

  get hasReachedAll(): boolean {
    return this.unreached.size === 0;
  }

  /** It has not ended, and awaits something that is no step. */
  get isElsewhere(): boolean {
    return !this.outcome && this.unanswered === 0;
  }

  start(): void {
    const { journal, label, body, onNews } = this.parts;
    const run = runHandle(journal.run.id, {
      call: (name, request) => this.call(name, request),
      changed: (name) => this.changed(name),
      progress: (value) => this.progress(value),
    });
    const end = (outcome: PromiseSettledResult<unknown>): void => {
      this.outcome = outcome;
      onNews();
    };
    refusingWork(label, this.refusal, () => body(decodeValue(journal.run.input), run)).then(
      (value) => end({ status: 'fulfilled', value }),
      (reason) => end({ status: 'rejected', reason }),
    );
  }

  /** Gives the function every result that it can have. Once the run is ending, only as many as it takes to replay. */
  async advance(): Promise<void> {
    const { journal, resultOf } = this.parts;
    for (;;) {
      // A tick that is asked for in a microtask comes once all microtasks have run, and so once the function is blocked.
      await new Promise(nextTick);
      const next = this.ready.at(-1);
      if (!next || this.outcome || !journal.isNextInOrder(next.entry)) return;
      if (journal.ending && this.unreached.size === 0) return;
      let result = resultOf(next.call, next.entry);
      this.ready.pop();
      if (result instanceof Promise) result = await result;
      this.unanswered--;
      if (result.status === 'fulfilled') next.call.resolve(result.value);
      else next.call.reject(result.reason);
    }
  }

  /** Takes a call back after work on it, which may have finished it. */
  review(call: Call): void {
    const entry = this.parts.journal.get(call.key);
    if (!entry || !isFinished(entry)) return void this.idle.add(call);
    this.idle.delete(call);
    const { ready } = this;
    let [low, high] = [0, ready.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((ready[middle]?.entry.seq as number) > entry.seq) low = middle + 1;
      else high = middle;
    }
    ready.splice(low, 0, { call, entry });
  }

  private call(name: string, request: Request): Promise<unknown> {
    const { journal, check, onNews } = this.parts;
    this.assertInBody(`The step ${quote(name)}`);
    const key = stepKey(name);
    if (this.calls.has(key)) {
      throw new DurableUsageError(
        `${titleOf(journal.run)} has two steps named ${quote(name)}. Steps are matched by name, so give each its ` +
          'own: in a loop, add the index.',
      );
    }
    if (this.calls.size >= MOST_STEPS) {
      throw new DurableUsageError(
        `${titleOf(journal.run)} has ${MOST_STEPS} steps, which is the limit. Use run.map for many items, or go on ` +
          'in a new run.',
      );
    }
    const recorded = this.unreached.get(key);
    const isNew = !isFinished(recorded);
    if (isNew) check({ name, request });
    // The run ends without it, or is stuck without the step that was recorded under its name.
    if (this.outcome || (recorded && !fits(recorded, request))) {
      this.unanswered++;
      onNews();
      return new Promise(ignore);
    }

    const origin = isNew && 'work' in request ? new AsyncResource('oncommit.durable') : undefined;
    let call!: Call;
    const result = new Promise((resolve, reject) => {
      const rejectQuietly = (error: unknown): void => {
        // The function may be awaiting another step, and an unhandled rejection would end the process.
        result.catch(ignore);
        reject(error);
      };
      call = { name, key, request, origin, resolve, reject: rejectQuietly };
    });
    this.calls.set(key, call);
    this.unreached.delete(key);
    this.unanswered++;
    this.review(call);
    onNews();
    return result;
  }

  /** A false answer needs no record: what made it false will be there at this point of every replay. */
  private changed(name: string): boolean {
    this.assertInBody(`run.changed(${quote(name)})`);
    const { journal } = this.parts;
    const key = changedKey(name);
    if (journal.get(key)) return true;
    const answer = this.answersOfChanged.get(name) ?? !(this.isReplaying || this.wasUndoing || journal.ending);
    this.answersOfChanged.set(name, answer);
    if (answer) journal.note(newEntry(key, 'changed'));
    return answer;
  }

  /** A replay must not take the progress back to where it once was. */
  private progress(value: unknown): void {
    if (!this.isReplaying || currentRefusal() !== this.refusal) this.parts.progress(value);
  }

  private get isReplaying(): boolean {
    return this.unreached.size > 0 || (this.ready.at(-1)?.entry.seq ?? Infinity) <= this.lastRecorded;
  }

  private assertInBody(what: string): void {
    if (currentRefusal() === this.refusal) return;
    throw new DurableUsageError(
      `${what} was called inside another step of ${this.parts.label}, whose code a replay skips. Call it from the ` +
        "function's body, or do that work directly in the outer run.transaction or run.step.",
    );
  }
}

/** A deploy may turn a step into a transaction, or back. */
function fits({ kind }: Entry, request: Request): boolean {
  return kind === request.kind || ('work' in request && (kind === 'step' || kind === 'transaction'));
}
