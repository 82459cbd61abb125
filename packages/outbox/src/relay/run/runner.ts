import { CommitUnknownError, InvalidPayloadError } from '@oncommit/core';
import {
  causesOf,
  inTenant,
  NewerVersionError,
  outsideTransactions,
  type Database,
  type Scope,
} from '@oncommit/core/internal';
import { ignore } from '@oncommit/resilience/internal';
import { capturedIn, tenantIn } from '../../codec/tenant-text.js';
import { decodeValue } from '../../codec/values.js';
import type { Delivery } from '../../delivery.js';
import { AwaitsTenantError, LeaseLostError, ListenerTimeoutError, OutboxUsageError } from '../../errors.js';
import type { Listener } from '../../listeners/listener.js';
import { snoozeOf } from '../../listeners/snooze.js';
import type { OutboxContext } from '../../options.js';
import type { TaskHost } from '../../repeater.js';
import { awaitsAdoption } from '../../tenants/ownership.js';
import type { Job, Lane } from '../claim/job.js';
import type { Watchdog } from '../upkeep/watchdog.js';
import { ConnectionUse } from './connection-use.js';
import type { ListenerTransactions, Role } from './listener-transactions.js';

type Run = () => Promise<void>;
type Handler = (payload: unknown) => unknown;
type Wrapper = (run: Run) => unknown;

/** Wraps one run of a listener, with its transaction. It must call `run`. */
export type Interceptor = (delivery: Delivery, run: Run) => unknown;

/** What other packages put around listeners. It may change while a relay runs. */
export interface RunHooks {
  readonly interceptors: ReadonlySet<Interceptor>;
  /** For tests: whether to run a delivery, roll it back as a crash would, and run it again. */
  readonly repeat: ((delivery: Delivery) => boolean) | undefined;
  /** Told of each delivery from before `tenancy`. */
  readonly adopter: { notice(): void } | undefined;
  readonly changeover: { readonly isLeftBehind: boolean };
}

export interface RunnerParts {
  readonly database: Database;
  readonly transactions: ListenerTransactions;
  readonly watchdog: Watchdog;
  readonly context: OutboxContext | undefined;
  readonly hooks: RunHooks;
  readonly logger: TaskHost['logger'];
}

/** Calls one listener, and notes on each job how its attempt ended. Nothing here rejects. */
export class Runner {
  constructor(
    private readonly listener: Listener,
    private readonly parts: RunnerParts,
  ) {}

  get groupSize(): number {
    return this.parts.transactions.enabled ? this.listener.groupCommit : 1;
  }

  run(jobs: readonly Job[]): Promise<void> {
    return this.observed(jobs, (use) =>
      jobs.length === 1 ? this.attempt(jobs[0] as Job, 'alone', use) : this.runGroup(jobs, use),
    );
  }

  /** Calls the listener's `onExhausted`, which may complete a delivery that has had its last attempt. */
  async runExhausted(job: Job): Promise<void> {
    const { definition } = this.listener;
    if (!definition.onExhausted) return;
    const { error } = job;
    job.clearTimedOut();
    const work: Handler = async (payload) => {
      if (!(await definition.onExhausted?.(error, payload, job.delivery))) throw error;
    };
    await this.observed([job], (use) => this.attempt(job, 'alone', use, work));
  }

  /** The jobs have one context, and so one tenant. */
  private observed(jobs: readonly Job[], work: (use: ConnectionUse) => Promise<void>): Promise<void> {
    const { database, watchdog } = this.parts;
    const tenant = tenantIn((jobs[0] as Job).row.context);
    if (database.runtime.tenancy ? tenant === undefined : tenant || this.mayHaveMoved) return this.leaveWaiting(jobs);
    const use = new ConnectionUse(watchdog);
    const run = (): Promise<void> => database.observed(use, () => work(use));
    if (tenant) return inTenant(tenant, run);
    // The end of another tenant's delivery may be what has started this one.
    return tenant === null ? outsideTransactions(run) : run();
  }

  /** Whether an instance with `tenancy` may have given a tenant the entity or run that a delivery stands for. */
  private get mayHaveMoved(): boolean {
    return this.parts.hooks.changeover.isLeftBehind && this.listener.definition.ownerOf !== undefined;
  }

  /** While `tenancy` is being deployed, an instance that has it and one that has not each meet the other's deliveries. */
  private async leaveWaiting(jobs: readonly Job[]): Promise<void> {
    const { adopter } = this.parts.hooks;
    adopter?.notice();
    const error = adopter
      ? awaitsAdoption('A delivery')
      : new AwaitsTenantError(
          'A delivery needs its tenant, and this instance has no tenancy. Deploy it with that option.',
        );
    const lanes = new Set<Lane>();
    for (const job of jobs) {
      job.outcome = lanes.has(job.lane) ? undefined : 'postponed';
      job.error = error;
      lanes.add(job.lane);
    }
  }

  private async runGroup(jobs: readonly Job[], use: ConnectionUse): Promise<void> {
    const transact: Run = () => this.parts.transactions.group(use, (scope) => this.inOrder(jobs, use, scope));
    // The members have one context, and the hooks of their shared commit must see it too.
    const restore = this.restorerOf(jobs[0] as Job);
    try {
      await (restore ? wrap([restore], transact, this.listener.label) : transact());
    } catch (error) {
      const undecided = error instanceof CommitUnknownError || error instanceof LeaseLostError;
      for (const job of jobs) {
        if (undecided || job.outcome === 'succeeded' || this.isConflict(job.error)) job.outcome = undefined;
      }
      // No one can tell whose fault a failed commit was, so each gets a transaction of its own. That would be in vain
      // where the pool or the network failed.
      if (!undecided && use.troubleBehind(error) === undefined) await this.inOrder(jobs, use);
    }
  }

  /** Runs the jobs one after another: as members of `group`, or each in its own transaction. */
  private async inOrder(jobs: readonly Job[], use: ConnectionUse, group?: Scope): Promise<void> {
    const halted = new Set<Lane>();
    for (const job of jobs) {
      if (halted.has(job.lane)) job.outcome = undefined;
      else if (job.outcome === undefined) await this.attempt(job, group ? 'member' : 'alone', use);
      if (job.outcome !== 'succeeded') halted.add(job.lane);
      else if (!group && !job.closed) job.lane.unacknowledged.push(job);
      if (group && (group.isRollbackOnly || this.isConflict(job.error))) throw job.error;
    }
  }

  private isConflict(error: unknown): boolean {
    return error !== undefined && causesOf(error).some((cause) => this.parts.database.adapter.isConflict(cause));
  }

  private async attempt(job: Job, role: Role, use: ConnectionUse, instead?: Handler): Promise<void> {
    const { label, timeout, definition } = this.listener;
    const handle: Handler =
      instead ??
      ((payload) => {
        job.permit?.start();
        return definition.handle(payload, job.delivery);
      });
    use.startAttempt(timeout, () => job.abort(timeoutError(label, timeout)));
    job.outcome = job.error = undefined;
    job.startedAt = performance.now();
    if (!instead) job.report('started');
    let isRead = false;
    try {
      // It is read ahead of the transaction, whose `rollbackOnError` could else complete a delivery that never ran.
      const reading = this.listener.read(job.row);
      const payload = reading instanceof Promise ? await job.call(undefined, () => reading) : reading;
      isRead = true;
      if (!instead && this.parts.hooks.repeat?.(job.delivery)) await this.runAndUndo(job, handle, role, use);
      await this.surround(job, () => handle(payload), role, use);
      job.outcome = 'succeeded';
    } catch (error) {
      this.noteFailure(job, error, isRead, use.troubleBehind(error));
    } finally {
      use.endAttempt();
    }
  }

  private noteFailure(job: Job, error: unknown, isRead: boolean, connectionTrouble: unknown): void {
    job.error = connectionTrouble ?? error;
    if (job.withdrawn) return;
    if (connectionTrouble !== undefined || error instanceof NewerVersionError || error instanceof AwaitsTenantError)
      job.outcome = 'postponed';
    else if (snoozeOf(error) !== undefined) job.outcome = 'snoozed';
    else if (!isRead && error instanceof InvalidPayloadError) job.outcome = 'unreadable';
    else if (error instanceof LeaseLostError) this.parts.logger.warn(error.message);
    else job.outcome = 'failed';
  }

  /** Runs the listener and undoes its transaction, as a crash just before COMMIT would. */
  private async runAndUndo(job: Job, handle: Handler, role: Role, use: ConnectionUse): Promise<void> {
    const payload: unknown = await this.listener.read(job.row);
    const crash = async (): Promise<void> => {
      const scope = this.parts.database.currentScope();
      await handle(payload);
      await scope?.rollback(undefined);
    };
    await this.surround(job, crash, role, use).catch(ignore);
  }

  /** Runs `work` in its transaction, inside the restored context and the interceptors. */
  private surround(job: Job, work: () => unknown, role: Role, use: ConnectionUse): Promise<unknown> {
    const { transactions, hooks } = this.parts;
    const transact = (): Promise<unknown> =>
      transactions.enabled ? transactions.run(job, work, role, use) : job.call(undefined, work);
    const restore = this.restorerOf(job);
    if (hooks.interceptors.size === 0 && !restore) return transact();

    const wrappers: Wrapper[] = [...hooks.interceptors].map((intercept) => (run) => intercept(job.delivery, run));
    return wrap(restore ? [...wrappers, restore] : wrappers, transact, this.listener.label);
  }

  private restorerOf({ row }: Job): Wrapper | undefined {
    const { context } = this.parts;
    const captured = context && capturedIn(row);
    return context && captured !== undefined ? (run) => context.restore(decodeValue(captured), run) : undefined;
  }
}

/** The outcome is that of `work` alone, whatever a wrapper does with it. It runs once at most. */
async function wrap(wrappers: Wrapper[], work: () => Promise<unknown>, label: string): Promise<void> {
  let running: Promise<void> | undefined;
  const innermost: Run = () => (running ??= work().then(ignore));
  const outermost = wrappers.reduceRight<Run>((inner, wrapper) => async () => void (await wrapper(inner)), innermost);
  try {
    await outermost();
  } catch (error) {
    if (!running) throw error;
  }
  if (!running) {
    throw new OutboxUsageError(`${label} was not called: context.restore must call the function it is given.`);
  }
  await running;
}

function timeoutError(label: string, timeout: number | undefined): ListenerTimeoutError {
  return new ListenerTimeoutError(
    `${label} did not finish within its timeout of ${timeout} ms, so the attempt has failed. Pass delivery.signal to ` +
      'whatever it waits for, or raise the timeout.',
  );
}
