import { TimeoutError } from '@oncommit/core';
import { UnstorableEventError } from '@oncommit/outbox';
import { startTimer } from '@oncommit/resilience/internal';
import { decodeError, encodeError, quote, RunStuckError, titleOf } from '../errors.js';
import { EndingFound, isFinished, newEntry, type Journal } from '../journal/journal.js';
import { undoKey } from '../journal/keys.js';
import { errorOf } from '../journal/values.js';
import type { Entry } from '../store/store.js';
import { dueTimeOf, ofKind, type Call, type CallOf } from './call.js';
import { Children } from './children.js';
import { differenceOf } from './determinism.js';
import { Endings, type End } from './endings.js';
import { Execution } from './execution.js';
import type { Implementation, Services } from './parts.js';
import { Progress } from './progress.js';
import { resultOf } from './results.js';
import { Steps, type Task } from './steps.js';
import { callsToUndo, undoTask } from './undo.js';
import { Waits } from './waits.js';

/** What a turn leads to: another at once, one when there is news, or the end of the pass. */
type Next = 'again' | 'wait' | 'suspended' | 'finished';

/**
 * A run from its waking to its suspension or end. This is the one place that decides what a run does next:
 *
 * 1. Replay as far as the journal goes. If a recorded step is unreached then, the run is stuck.
 * 2. While the function goes on, do what it asks for. When nothing is running and nothing can, suspend.
 * 3. Once it has ended, or the run is cancelled or times out, let running steps settle, cancel children, undo, finish.
 */
export class Pass {
  private execution: Execution;
  private readonly steps: Steps;
  private readonly waits: Waits;
  private readonly children: Children;
  private readonly endings: Endings;
  private readonly progress: Progress;
  private running = 0;
  private hasNews = false;
  private wake: (() => void) | undefined;
  /** Why the pass must be given up. */
  private fault: { readonly error: unknown } | undefined;
  private stuck: RunStuckError | undefined;
  /** The stored status, as far as this pass has changed it. */
  private status: string;
  private undos: { readonly isWhole: boolean; readonly calls: Call[] } | undefined;
  private isReplayChecked = false;
  private isAsleep = false;

  /** With `onDifference`, the function is replayed after every step, and a replay that differs is reported. */
  constructor(
    private readonly fn: Implementation,
    readonly journal: Journal,
    private readonly services: Services,
    private readonly onDifference: ((message: string) => void) | undefined,
  ) {
    this.steps = new Steps(fn, journal, services);
    this.waits = new Waits(journal, services);
    this.children = new Children(journal, services);
    this.endings = new Endings(fn, journal, services);
    this.progress = new Progress(journal);
    this.execution = this.newExecution();
    this.status = journal.run.status;
    journal.onEnding = () => {
      const { status: ending, error: outcome } = journal.ending as NonNullable<Journal['ending']>;
      this.steps.abortSteps(errorOf({ ...journal.run, ending, outcome }));
      this.nudge();
    };
  }

  /** Resolves to whether the run has ended. Rejects if the pass was given up, and its delivery must come again. */
  async run(): Promise<boolean> {
    // A run that ends before its first step has nothing to undo, so its function need not be called.
    if (!this.journal.ending || !this.execution.hasReachedAll) this.execution.start();
    for (;;) {
      const next = await this.turn().catch((error) => this.afterError(error));
      if (next === 'suspended' || next === 'finished') return next === 'finished';
      if (next === 'wait') await this.news();
    }
  }

  /** Stops all its steps. What they did is left to the next pass. */
  abandon(error: unknown): void {
    this.fault ??= { error };
    this.steps.stopAll(error);
    this.nudge();
  }

  /** Signals and children's ends wake a run behind this pass, which a long step may keep going. */
  lookAgain(): void {
    this.waits.lookAgain();
    this.children.lookAgain();
    this.nudge();
  }

  private async turn(): Promise<Next> {
    const { journal, execution } = this;
    if (!this.stuck) await execution.advance();
    this.hasNews = false;
    if (this.fault) throw this.fault.error;
    if (this.isOverdue) await this.timeOut();
    if (this.stuck)
      return this.running > 0 ? 'wait' : this.leave(() => this.endings.stick(this.stuck as RunStuckError));

    if (execution.isElsewhere && !(journal.ending && execution.hasReachedAll))
      return this.running > 0 || !this.isStopping ? 'wait' : this.suspend(journal.now);
    if (!execution.hasReachedAll) throw this.unreached(execution.missingStep as string);
    if (this.onDifference && !this.isReplayChecked && this.running === 0 && !journal.ending) return this.replay();
    return execution.outcome || journal.ending ? this.windUp() : this.goOn();
  }

  private afterError(error: unknown): Next {
    if (!this.fault) {
      this.isAsleep = false;
      if (error instanceof EndingFound) return 'again';
      // An event of the run's end, or a child's start, that is over a limit would be so on every attempt.
      const problem =
        error instanceof UnstorableEventError && !this.stuck
          ? new RunStuckError(`${titleOf(this.journal.run)} cannot go on. ${error.message}`, false, error)
          : error;
      if (problem instanceof RunStuckError) {
        this.stuck = problem;
        return 'again';
      }
    }
    this.abandon(error);
    this.progress.close();
    throw error;
  }

  // ---- While the function goes on

  private async goOn(): Promise<Next> {
    const { idle } = this.execution;
    const tasks = this.dueSteps(ofKind(idle, 'step', 'transaction'));
    if (this.isStopping && this.running === 0) return this.suspend(this.journal.now);
    if (this.status === 'stuck') await this.setStatus('running');
    if (tasks.length > 0 && !this.isStopping) await this.startSteps(tasks);

    if (idle.size > 0) {
      const waits = ofKind(idle, 'wait');
      const finished: Call[] = await this.children.advance(ofKind(idle, 'child', 'map'));
      const answered = finished.length === 0 && waits.length > 0 ? await this.waits.answerOne(waits) : undefined;
      if (answered) finished.push(answered);
      finished.push(...(await this.endSleeps(ofKind(idle, 'sleep'))));
      for (const call of finished) this.review(call);
    }
    if (this.hasNews) return 'again';
    if (this.running === 0) return this.suspend(this.nextDueTime);
    await this.journal.flush();
    return 'wait';
  }

  private dueSteps(calls: CallOf<'step' | 'transaction'>[]): CallOf<'step' | 'transaction'>[] {
    const { journal } = this;
    return calls.filter(({ key }) => (this.unblocked(journal.get(key))?.dueAt ?? 0) <= journal.now);
  }

  private async startSteps(calls: readonly CallOf<'step' | 'transaction'>[]): Promise<void> {
    const { journal } = this;
    for (const { key, request } of calls) {
      // Its call may happen and the answer be lost, so the undo must know that it began.
      if (request.kind === 'step' && request.options?.undo && !journal.get(key)) journal.note(newEntry(key, 'step'));
    }
    await journal.flush();
    if (journal.ending || this.fault) return;
    for (const call of calls) {
      const { name, key, origin, request } = call;
      const { kind, work, options } = request;
      this.execution.idle.delete(call);
      this.launch({ name, key, kind, inTransaction: kind === 'transaction', options, origin, work }, call);
    }
  }

  private async endSleeps(sleeps: readonly CallOf<'sleep'>[]): Promise<Call[]> {
    const { journal } = this;
    const { now } = journal;
    const due: [Call, Entry][] = [];
    for (const call of sleeps) {
      const known = journal.get(call.key);
      const entry = known ?? newEntry(call.key, 'sleep', { dueAt: dueTimeOf(call.request.when, now) });
      if ((entry.dueAt as number) <= now) due.push([call, { ...entry, state: 'done' }]);
      else if (!known) journal.note(entry);
    }
    if (due.length === 0) return [];
    due.sort(([, a], [, b]) => (a.dueAt as number) - (b.dueAt as number));
    await journal.flush();
    await journal.record(due.map(([, entry]) => entry));
    return due.map(([call]) => call);
  }

  // ---- Once it has ended

  private async windUp(): Promise<Next> {
    const { journal, execution } = this;
    if (!journal.ending) {
      // A step that lost a race gets its one attempt, as it would have had no crash come between.
      const steps = ofKind(execution.idle, 'step', 'transaction');
      const unattempted = this.dueSteps(steps).filter(({ key }) => !journal.get(key)?.attempts);
      if (unattempted.length > 0) await this.startSteps(unattempted);
      const parents = ofKind(execution.idle, 'child', 'map');
      if (parents.length > 0) for (const call of await this.children.advance(parents)) this.review(call);
    }
    if (this.running > 0) return 'wait';

    const parents = ofKind(execution.idle, 'child', 'map');
    if (execution.outcome?.status === 'rejected' && !journal.ending) {
      const end = { status: 'failed', outcome: encodeError(execution.outcome.reason) } as const;
      const mayUndo = parents.length > 0 || [...execution.calls.values()].some(({ request }) => request.options?.undo);
      if (!mayUndo) return this.finish(end);
      // Once an undo has run, no later deploy may let the function go on.
      await this.setStatus('undoing', end);
    }
    const { ending } = journal;
    if (ending && parents.length > 0 && !(await this.children.cancel(parents))) return this.suspend(null);
    const end: End = ending ? { status: ending.status, outcome: ending.error } : this.completion();
    return (await this.undoNext()) ?? this.finish(end);
  }

  /** Undefined if nothing is left to undo. */
  private async undoNext(): Promise<Next | undefined> {
    const { journal } = this;
    const isWhole = journal.ending !== undefined;
    if (this.undos?.isWhole !== isWhole)
      this.undos = { isWhole, calls: callsToUndo(this.execution.calls.values(), journal) };
    const { calls } = this.undos;
    for (let call = calls.at(-1); call; calls.pop(), call = calls.at(-1)) {
      const undo = this.unblocked(journal.get(undoKey(call.name)));
      if (isFinished(undo)) continue;
      const dueAt = undo?.dueAt ?? 0;
      if (dueAt > journal.now || this.isStopping) return this.suspend(Math.max(dueAt, journal.now));
      const entry = journal.get(call.key) as Entry;
      const result = entry.state === 'done' ? await resultOf(call, entry, this.waits, this.children) : undefined;
      // A child that failed has undone its own steps.
      if (result?.status === 'rejected') continue;
      await (this.status === 'undoing' ? journal.flush() : this.setStatus('undoing'));
      if (!this.fault) this.launch(undoTask(call, result?.value, journal.run.uid));
      return 'wait';
    }
    return undefined;
  }

  private completion(): End {
    const { value } = this.execution.outcome as PromiseFulfilledResult<unknown>;
    try {
      return { status: 'completed', outcome: this.services.values.encode(value, 'Its output') };
    } catch (cause) {
      throw new RunStuckError(`${titleOf(this.journal.run)} has returned. ${(cause as Error).message}`, false, cause);
    }
  }

  private get deadline(): number {
    const { journal, execution } = this;
    const isOver = journal.ending ?? (execution.outcome && (this.running === 0 || this.undos));
    return isOver || this.stuck ? Infinity : (journal.run.startedAt as number) + (this.fn.timeout ?? Infinity);
  }

  private get isOverdue(): boolean {
    return this.fn.timeout !== undefined && this.deadline <= this.journal.now;
  }

  private timeOut(): Promise<void> {
    const error = new TimeoutError(this.fn.timeout as number, titleOf(this.journal.run));
    return this.setStatus('undoing', { status: 'failed', outcome: encodeError(error) });
  }

  // ---- Leaving

  private suspend(wakeAt: number | null): Promise<Next> {
    const isUndoing = this.journal.ending !== undefined || this.undos !== undefined;
    this.isAsleep = !isUndoing && !this.isStopping;
    return this.leave(() => this.endings.suspend(wakeAt, isUndoing));
  }

  private async finish(end: End): Promise<Next> {
    await this.leave(() => this.endings.finish(end, this.waits.hasTimers()));
    return 'finished';
  }

  private async leave(write: () => Promise<void>): Promise<Next> {
    await this.progress.stored();
    await write();
    this.progress.close();
    return 'suspended';
  }

  // ---- What the parts above share

  private launch(task: Task, call?: Call): void {
    this.running++;
    const settle = (): void => {
      this.running--;
      if (call) this.review(call);
      else this.nudge();
    };
    this.steps.attempt(task).then(settle, (error) => this.abandon(error));
  }

  private review(call: Call): void {
    this.execution.review(call);
    this.isReplayChecked = false;
    this.nudge();
  }

  private async setStatus(status: 'running' | 'undoing', end?: End & { status: 'failed' }): Promise<void> {
    const { stalls, wakeAt } = this.journal.run;
    await this.journal.setState({ status, stalls, wakeAt, ending: end?.status ?? null, outcome: end?.outcome ?? null });
    this.status = status;
  }

  /** Throws if the entry waits for `retry`. */
  private unblocked(entry: Entry | undefined): Entry | undefined {
    if (entry?.state !== 'blocked') return entry;
    const { message, cause } = decodeError(entry.value);
    throw new RunStuckError(message, true, cause);
  }

  private unreached(step: string): RunStuckError {
    return new RunStuckError(
      `${titleOf(this.journal.run)} has a record of the step ${quote(step)}, which ${this.fn.label} no longer comes ` +
        'to. Deploy code that does, and the run goes on. Put a new step under run.changed().',
      false,
    );
  }

  /** A relay that is stopping lets running steps finish, and leaves the rest to another instance. */
  private get isStopping(): boolean {
    return this.services.outbox.relay?.isStopping === true;
  }

  /** When a sleep ends, a step may try again, or the run times out. A wait's deadline comes as a signal. */
  private get nextDueTime(): number | null {
    let next = this.deadline;
    const { journal, execution } = this;
    if (this.stuck || execution.outcome || journal.ending || this.isStopping) return next === Infinity ? null : next;
    for (const { key, request } of execution.idle) {
      if (request.kind !== 'wait') next = Math.min(next, journal.get(key)?.dueAt ?? Infinity);
    }
    return next === Infinity ? null : next;
  }

  private hearFunction(): void {
    if (!this.isAsleep) return this.nudge();
    this.isAsleep = false;
    this.services.logger.error(
      `${titleOf(this.journal.run)} was suspended while ${this.fn.label} awaited something that is no step, and gets ` +
        'no further until its open sleep or wait ends. Move that await into run.step.',
    );
  }

  private nudge(): void {
    this.hasNews = true;
    this.wake?.();
  }

  private async news(): Promise<void> {
    if (this.hasNews) return;
    const due = this.nextDueTime;
    const timer = due === null ? undefined : startTimer(Math.max(1, due - this.journal.now), () => this.nudge());
    await new Promise<void>((resolve) => (this.wake = resolve));
    clearTimeout(timer);
    this.wake = undefined;
  }

  private newExecution(): Execution {
    const { fn, journal, steps, waits, children } = this;
    return new Execution({
      journal,
      label: fn.label,
      body: fn.body,
      check: ({ name, request }) => 'work' in request && steps.check(name, request.options),
      resultOf: (call, entry) => resultOf(call, entry, waits, children),
      progress: (value) => this.progress.set(this.services.values.encode(value, 'The progress')),
      onNews: () => this.hearFunction(),
    });
  }

  /** For tests: goes on with a replay in place of the execution so far, as after a crash. */
  private async replay(): Promise<Next> {
    const first = this.execution;
    const replay = (this.execution = this.newExecution());
    this.isReplayChecked = true;
    this.undos = undefined;
    replay.start();
    for (await replay.advance(); replay.isElsewhere && !this.fault; await replay.advance()) {
      this.hasNews = false;
      await this.news();
    }
    const difference = differenceOf(first, replay);
    if (difference === undefined) return 'again';
    const message =
      `${this.fn.label} is not deterministic. A replay of ${titleOf(this.journal.run).replace('The', 'the')} ` +
      `${difference}. Read the time, random numbers and all else that changes inside a step.`;
    this.onDifference?.(message);
    throw new RunStuckError(message, true);
  }
}
