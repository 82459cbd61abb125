import type { AsyncResource } from 'node:async_hooks';
import { PoolExhaustedError, TimeoutError, TransactionContext } from '@oncommit/core';
import { Plan, type Scope } from '@oncommit/core/internal';
import { LeaseLostError, SilentConnectionError, UnstorableEventError } from '@oncommit/outbox';
import { snoozeOf } from '@oncommit/outbox/internal';
import { RetrySchedule, startTimer } from '@oncommit/resilience/internal';
import { checkRetry } from '../definition/retry.js';
import type { StepContext, TransactionStepOptions } from '../definition/run.js';
import { boundedDelay, lengthOf } from '../definition/time.js';
import { DurableUsageError, encodeError, quote, RunStuckError, titleOf, toStoredError } from '../errors.js';
import { runListenerOf } from '../journal/deliveries.js';
import { EndingFound, newEntry, type Journal } from '../journal/journal.js';
import type { Entry } from '../store/store.js';
import { Attempt } from './attempt.js';
import type { Implementation, Services } from './parts.js';

type Options = Omit<TransactionStepOptions<never>, 'undo'> | undefined;

/** Users' code to attempt: a step, or the undo of one. */
export interface Task {
  readonly name: string;
  readonly key: string;
  readonly kind: 'step' | 'transaction' | 'undo';
  readonly inTransaction: boolean;
  readonly options: Options;
  readonly origin?: AsyncResource | undefined;
  work(context: StepContext): unknown;
}

/** The attempt did not fail, but the pass cannot go on. The next one learns from the journal where the step stands. */
class Abandoned extends Error {}

/** Runs the attempts of one run's steps, and records how each went. */
export class Steps {
  private readonly attempts = new Set<Attempt>();
  private isStopped = false;
  /** Enters the transaction frame of the delivery, where the body's refusal of statements does not hold. */
  private readonly outsideBody = TransactionContext.bind((work: () => Promise<void>) => work());

  constructor(
    private readonly fn: Implementation,
    private readonly journal: Journal,
    private readonly services: Services,
  ) {}

  /** Throws if the options cannot be used. */
  check(name: string, options: Options): void {
    if (options?.retry !== undefined) checkRetry(options.retry, `the step ${quote(name)}`);
    if (options?.timeout !== undefined) lengthOf(options.timeout, `The timeout of the step ${quote(name)}`, 1);
    if (options?.isolation !== undefined) new Plan(`The step ${quote(name)}`, { isolation: options.isolation });
  }

  /** For a cancellation or the run's timeout. */
  abortSteps(reason: unknown): void {
    for (const attempt of this.attempts) if (!attempt.isUndo) attempt.abort(reason);
  }

  /** For a pass that is given up. */
  stopAll(reason: unknown): void {
    this.isStopped = true;
    for (const attempt of this.attempts) attempt.stop(reason);
  }

  /** Resolves once the attempt is recorded, or was cut off. Rejects only if the pass cannot go on. */
  attempt(task: Task): Promise<void> {
    const run = (): Promise<void> => this.attemptAndRecord(task);
    return task.origin ? task.origin.runInAsyncScope(this.outsideBody, undefined, run) : run();
  }

  private async attemptAndRecord(task: Task): Promise<void> {
    const { journal } = this;
    const { uid, fn, id } = journal.run;
    const { name, key, kind } = task;
    const attempt = new Attempt((journal.get(key)?.attempts ?? 0) + 1, uid, key, kind === 'undo');
    const { tracer } = this.services;
    const work = (): Promise<Entry | undefined> =>
      task.inTransaction ? this.inTransaction(task, attempt) : this.outside(task, attempt);
    let entry: Entry | undefined;
    this.attempts.add(attempt);
    try {
      entry = await (tracer ? tracer({ fn, runId: id, kind, step: name, attempt: attempt.number }, work) : work());
    } catch (error) {
      if (error instanceof Abandoned) throw error.cause;
      // A step that was cut off has not failed, and the function must not hear of it.
      if (this.isStopped || error instanceof EndingFound || (journal.ending && kind !== 'undo')) return;
      entry = this.afterFailure(task, attempt, error);
    } finally {
      this.attempts.delete(attempt);
    }
    if (entry) await journal.record([entry]);
  }

  private async outside(task: Task, attempt: Attempt): Promise<Entry> {
    const { timeout } = task.options ?? {};
    const limit = timeout === undefined ? undefined : lengthOf(timeout, 'timeout');
    const expire = (): void => attempt.stop(new TimeoutError(limit as number, this.titleOf(task)));
    const timer = limit === undefined ? undefined : startTimer(limit, expire);
    try {
      return this.finished(task, attempt, await attempt.call(undefined, () => task.work(attempt.context)));
    } finally {
      clearTimeout(timer);
    }
  }

  private async inTransaction(task: Task, attempt: Attempt): Promise<undefined> {
    const { database, relay } = this.services.outbox;
    const ticket = relay?.ticket(runListenerOf(this.journal.run.fn));
    let scope: Scope | undefined;
    let reachedCommit = false;
    try {
      await this.journal.transact((checkpoint) => {
        const work = async (): Promise<void> => {
          scope = database.currentScope() as Scope;
          const result = await attempt.call(scope, () => task.work(attempt.context));
          checkpoint(scope, () => {
            reachedCommit = true;
            return this.finished(task, attempt, result);
          });
        };
        return database.run(this.planOf(task), work, { admit: ticket?.admit });
      });
    } catch (error) {
      if (scope?.state === 'unknown' && !reachedCommit) throw this.endedByItself(task, error);
      const isTrouble = error instanceof PoolExhaustedError || error instanceof SilentConnectionError;
      const isLost = scope?.state === 'unknown' || (reachedCommit && error instanceof LeaseLostError);
      throw isTrouble || isLost ? new Abandoned('', { cause: error }) : error;
    } finally {
      ticket?.release();
    }
    if (!scope?.undone) return undefined;
    throw new DurableUsageError(
      `${this.titleOf(task)} called setRollbackOnly(), which rolled back its checkpoint too. Throw to fail the step, ` +
        'or make the writes that you may drop in a NESTED call.',
    );
  }

  /** Of the module's defaults only the isolation and the timeout apply. */
  private planOf({ name, kind, options }: Task): Plan {
    const label = `${this.fn.label}:${name}${kind === 'undo' ? ':undo' : ''}`;
    const stated = new Plan(label, { isolation: options?.isolation, timeout: options?.timeout });
    const { isolation, timeout } = this.services.outbox.database.runtime.withDefaults(stated).owning;
    return isolation === undefined && timeout === undefined ? stated : new Plan(label, { isolation, timeout });
  }

  private finished(task: Task, attempt: Attempt, result: unknown): Entry {
    const { key, kind } = task;
    try {
      const value = kind === 'undo' ? null : this.services.values.encode(result, 'Its result');
      return newEntry(key, kind, { state: 'done', attempts: attempt.number, value });
    } catch (error) {
      const problem = error instanceof UnstorableEventError ? error.message : `Its result cannot be stored: ${error}`;
      throw new RunStuckError(`${this.titleOf(task)} ran. ${problem} Then call retry(), which runs it again.`, true);
    }
  }

  private afterFailure(task: Task, attempt: Attempt, error: unknown): Entry {
    const { key, kind } = task;
    const { now } = this.journal;
    const snooze = snoozeOf(error);
    if (snooze !== undefined) {
      const dueAt = Math.max(now + 1, typeof snooze === 'number' ? now + snooze : snooze.getTime());
      return newEntry(key, kind, { attempts: attempt.number - 1, dueAt });
    }
    const failed = newEntry(key, kind, { attempts: attempt.number, value: encodeError(error) });
    if (error instanceof RunStuckError) return { ...failed, state: 'blocked' };

    const delay = error instanceof DurableUsageError ? undefined : this.delayAfter(task, error, attempt.number);
    const { name, message } = toStoredError(error);
    const summary = `${this.titleOf(task)} failed on attempt ${attempt.number}`;
    const cause = `${name}: ${message.split('\n', 1)[0]}`;
    const next = delay === undefined ? 'its last' : `and runs again in ${delay} ms`;
    this.services.logger.warn(`${summary}, ${next}: ${cause}`);
    if (delay !== undefined) return { ...failed, dueAt: now + delay };
    if (kind !== 'undo') return { ...failed, state: 'failed' };
    const stuck = new RunStuckError(`${summary}, its last: ${message} Fix the cause, then call retry().`, true, error);
    return { ...failed, state: 'blocked', value: encodeError(stuck) };
  }

  private delayAfter({ options }: Task, error: unknown, attempt: number): number | undefined {
    const policies = [...this.fn.policies, options?.retry];
    let delay: number | undefined;
    try {
      delay = (options?.retry ? new RetrySchedule(...policies) : this.fn.schedule).next(error, attempt);
    } catch {
      // A `retryOn` or `onRetry` that throws must not cost the step its remaining attempts.
      delay = new RetrySchedule(...policies, { retryOn: () => true, onRetry() {} }).next(error, attempt);
    }
    return delay === undefined ? undefined : boundedDelay(delay);
  }

  private endedByItself(task: Task, cause: unknown): RunStuckError {
    return new RunStuckError(
      `${this.titleOf(task)} ran a statement that ended its transaction, so some of its writes may be stored without ` +
        'its checkpoint. Check them, move that statement to run.step, then call retry().',
      true,
      cause,
    );
  }

  private titleOf({ name, kind }: Task): string {
    const step = kind === 'undo' ? `The undo of ${quote(name)}` : `The step ${quote(name)}`;
    return `${step} in ${titleOf(this.journal.run).replace('The', 'the')}`;
  }
}
