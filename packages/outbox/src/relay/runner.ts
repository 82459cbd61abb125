import { CommitUnknownError } from '@oncommit/core';
import { causesOf, type Scope } from '@oncommit/core/internal';
import { ignore, startTimer } from '@oncommit/resilience/internal';
import { decodeValue } from '../codec/values.js';
import type { Engine } from '../engine/engine.js';
import { LeaseLostError, ListenerTimeoutError, OutboxUsageError } from '../errors.js';
import type { Listener } from '../listeners/listener.js';
import type { ConnectionShare } from './connection-share.js';
import type { Job, Lane } from './job.js';
import { ListenerTransactions } from './listener-transactions.js';

type Role = 'alone' | 'member';

/** Calls one listener, and notes on each job how its attempt ended. Nothing here rejects. */
export class Runner {
  private readonly transactions: ListenerTransactions;

  constructor(
    private readonly engine: Engine,
    private readonly listener: Listener,
    share: ConnectionShare,
  ) {
    this.transactions = new ListenerTransactions(engine, listener, share);
  }

  get groupSize(): number {
    return this.transactions.enabled ? this.listener.groupCommit : 1;
  }

  run(jobs: readonly Job[]): Promise<void> {
    return jobs.length === 1 ? this.attempt(jobs[0] as Job, 'alone') : this.runGroup(jobs);
  }

  /** Gives the listener's `onExhausted` its say. Resolves to whether it completed the delivery. */
  async rescue(job: Job): Promise<boolean> {
    const { definition } = this.listener;
    if (!definition.onExhausted) return false;
    const { error } = job;
    job.forgiveTimeout();
    await this.attempt(job, 'alone', async () => {
      if (!(await definition.onExhausted?.(error, job.payload, job.delivery))) throw error;
    });
    return job.outcome === 'succeeded';
  }

  private async runGroup(jobs: readonly Job[]): Promise<void> {
    try {
      await this.transactions.group((scope) => this.inTurn(jobs, 'member', scope));
    } catch (error) {
      const undecided = error instanceof CommitUnknownError || error instanceof LeaseLostError;
      for (const job of jobs) {
        if (undecided || job.outcome === 'succeeded' || this.isConflict(job.error)) job.outcome = undefined;
      }
      if (undecided) return;
      // No one can tell whose fault a failed commit was, so each gets a transaction of its own.
      await this.inTurn(jobs, 'alone');
    }
  }

  private async inTurn(jobs: readonly Job[], role: Role, group?: Scope): Promise<void> {
    const halted = new Set<Lane>();
    for (const job of jobs) {
      if (halted.has(job.lane)) job.outcome = undefined;
      else if (job.outcome === undefined) await this.attempt(job, role);
      if (job.outcome !== 'succeeded') halted.add(job.lane);
      else if (!group && !job.closed) job.lane.unacknowledged.push(job);
      if (group && (group.isRollbackOnly || this.isConflict(job.error))) throw job.error;
    }
  }

  private isConflict(error: unknown): boolean {
    return error !== undefined && causesOf(error).some((cause) => this.engine.database.adapter.isConflict(cause));
  }

  private async attempt(job: Job, role: Role, instead?: () => unknown): Promise<void> {
    const { label, timeout, definition } = this.listener;
    const work = instead ?? (() => definition.handle(job.payload, job.delivery));
    const timer =
      timeout === undefined ? undefined : startTimer(timeout, () => job.abort(timeoutError(label, timeout)));
    job.outcome = job.error = undefined;
    job.startedAt = performance.now();
    if (!instead) job.report('started');
    try {
      if (!instead && this.engine.repeat?.(job.delivery)) await this.rehearse(job, work, role);
      await this.surround(job, work, role);
      job.outcome = 'succeeded';
    } catch (error) {
      job.error = error;
      if (job.withdrawn) return;
      if (error instanceof LeaseLostError) this.engine.logger.warn(error.message);
      else job.outcome = 'failed';
    } finally {
      clearTimeout(timer);
    }
  }

  /** Runs the listener and undoes its transaction, as a crash just before COMMIT would. */
  private async rehearse(job: Job, work: () => unknown, role: Role): Promise<void> {
    const crash = async (): Promise<void> => {
      const scope = this.engine.database.currentScope();
      await work();
      await scope?.rollback(undefined);
    };
    await this.surround(job, crash, role).catch(ignore);
  }

  /** Runs `work` in its transaction, inside the restored context and the interceptors. */
  private surround(job: Job, work: () => unknown, role: Role): Promise<unknown> {
    const { interceptors, settings } = this.engine;
    const { context } = job.row;
    const transact = (): Promise<unknown> =>
      this.transactions.enabled ? this.transactions.run(job, work, role) : job.call(undefined, work);
    if (interceptors.size === 0 && (context === null || !settings.context)) return transact();

    const wrappers = [...interceptors].map((intercept) => (run: Run) => intercept(job.delivery, run));
    if (context !== null && settings.context) {
      wrappers.push((run) => settings.context?.restore(decodeValue(context), run));
    }
    return wrap(wrappers, transact, this.listener.label);
  }
}

type Run = () => Promise<void>;

/** The outcome is that of `work` alone, whatever a wrapper does with it. It runs once at most. */
async function wrap(wrappers: ((run: Run) => unknown)[], work: () => Promise<unknown>, label: string): Promise<void> {
  let running: Promise<void> | undefined;
  const innermost: Run = () => (running ??= work().then(ignore));
  const outermost = wrappers.reduceRight<Run>((inner, wrapper) => async () => void (await wrapper(inner)), innermost);
  await outermost().catch((error) => running ?? Promise.reject(error));
  if (!running)
    throw new OutboxUsageError(`${label} was not called: context.restore must call the function it is given.`);
  await running;
}

function timeoutError(label: string, timeout: number): ListenerTimeoutError {
  return new ListenerTimeoutError(
    `${label} did not finish within its timeout of ${timeout} ms, so the attempt has failed. Pass delivery.signal to ` +
      'whatever it waits for, or raise the timeout.',
  );
}
