import type { Scope } from '@oncommit/core/internal';
import { headersOf, idempotencyKeyOf, ROW } from '../../codec/stored-event.js';
import { plainKeyOf, tenantIn, withoutCaptured } from '../../codec/tenant-text.js';
import type { Delivery } from '../../delivery.js';
import { diagnostics, type OutboxDiagnostic } from '../../diagnostics.js';
import type { Permit } from '../../limits/holdings.js';
import type { Listener } from '../../listeners/listener.js';
import { snoozeOf } from '../../listeners/snooze.js';
import { sizeOf, Suspicion, type ClaimedRow } from '../../store/rows.js';

/** The rows that one statement took from the store. It is open until each has been settled. */
export interface Claim {
  readonly token: string;
  /** Called once for each of its rows. */
  settled(row: ClaimedRow): void;
}

/** Claimed deliveries that run one after another: those of one key, or one that has no key. */
export interface Lane {
  readonly key: string | null;
  /** Those that have not started, last first. */
  waiting: Job[];
  /** Those that succeeded without writing, and whose acknowledgement may not be stored yet. */
  unacknowledged: Job[];
}

/** A closed job keeps its row if that is no larger than this, since a copy would cost more than it frees. */
const SMALL_ROW = 1024;

/** One claimed delivery, and how its attempt went. */
export class Job {
  /**
   * An `unreadable` job has a payload that no further attempt would accept. A `postponed` one could not run for a
   * reason that will pass, and a `snoozed` one asked to run later. With no outcome it did not run, or was withdrawn.
   * The last three count no attempt.
   */
  outcome: 'succeeded' | 'failed' | 'unreadable' | 'postponed' | 'snoozed' | undefined;
  error: unknown;
  /** Its outcome is stored. */
  closed = false;
  /** The relay stopped it, for no fault of the listener's. */
  withdrawn = false;
  startedAt = 0;
  private ownDelivery: Delivery | undefined;
  private scope: Scope | undefined;
  private stop: { readonly reason: Error } | undefined;
  private interrupt: ((reason: Error) => void) | undefined;
  private controller: AbortController | undefined;
  private scoped: { readonly controller: AbortController; detach(): void } | undefined;

  constructor(
    public row: ClaimedRow,
    readonly claim: Claim,
    readonly lane: Lane,
    private readonly listener: Listener,
    /** Undefined if the listener has no rate or concurrency. */
    readonly permit?: Permit,
  ) {}

  get delivery(): Delivery {
    return (this.ownDelivery ??= new JobDelivery(this, this.listener));
  }

  /** It was claimed by an instance that then went silent, and may be the cause. */
  get isSuspect(): boolean {
    return this.row.suspicion !== Suspicion.NONE;
  }

  /** Aborts with the job, and with the transaction that the listener is running in. */
  get signal(): AbortSignal {
    const controller = this.scope
      ? (this.scoped ??= follow(this.scope.signal)).controller
      : (this.controller ??= new AbortController());
    if (this.stop) controller.abort(this.stop.reason);
    return controller.signal;
  }

  /** Calls users' code in `scope`. Rejects as soon as the job is aborted, even if that code never returns. */
  call(scope: Scope | undefined, work: () => unknown): Promise<unknown> {
    this.leaveScope();
    this.scope = scope;
    return new Promise((resolve, reject) => {
      if (this.stop) return reject(this.stop.reason);
      this.interrupt = reject;
      const fail = (error: unknown): void => {
        // No `rollbackOnError` rule may commit the work of a delivery that will run again.
        if (scope?.state === 'open' && snoozeOf(error) !== undefined) void scope.rollback(error);
        reject(error);
      };
      try {
        const result = work();
        // Resolving with a promise would take two more turns of the microtask queue for each delivery.
        if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') resolve(result);
        else (result as PromiseLike<unknown>).then(resolve, fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  /** The scope is rolled back here, so that no `rollbackOnError` rule can commit half of the work. */
  abort(reason: Error): void {
    this.stop ??= { reason };
    if (this.scope?.state === 'open') void this.scope.rollback(reason, 0);
    this.controller?.abort(reason);
    this.scoped?.controller.abort(reason);
    this.interrupt?.(reason);
  }

  withdraw(reason: Error): void {
    this.withdrawn = true;
    this.abort(reason);
  }

  /** Lets more code run for this delivery after its timeout. */
  clearTimedOut(): void {
    if (!this.withdrawn) this.stop = this.controller = undefined;
  }

  /** Thousands of jobs may wait for one acknowledgement, and must not keep their transactions in memory meanwhile. */
  forgetAttempt(): void {
    this.leaveScope();
    this.ownDelivery = this.interrupt = undefined;
  }

  /** Its outcome is stored. The content is dropped, since a slower job of its lane or claim may keep this one alive. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.permit?.cancel();
    this.claim.settled(this.row);
    if (sizeOf(this.row) > SMALL_ROW)
      this.row = { ...this.row, payload: '', headers: null, context: withoutCaptured(this.row) };
  }

  report(step: OutboxDiagnostic['step']): void {
    if (!diagnostics.hasSubscribers) return;
    const { id: deliveryId, listener, name, eventId, key, tenant, attempt, publishedAt } = this.delivery;
    const duration = step === 'started' ? undefined : performance.now() - this.startedAt;
    const error = step === 'retrying' || step === 'dead' ? this.error : undefined;
    const message = { step, listener, name, eventId, key, deliveryId, attempt, publishedAt, duration, error };
    diagnostics.publish((tenant === undefined ? message : { ...message, tenant }) satisfies OutboxDiagnostic);
  }

  private leaveScope(): void {
    this.scoped?.detach();
    this.scope = this.scoped = undefined;
  }
}

/** A controller that aborts when `source` does. Node 20 never frees a signal of `AbortSignal.any` that has a listener. */
function follow(source: AbortSignal): { controller: AbortController; detach(): void } {
  const controller = new AbortController();
  const abort = (): void => controller.abort(source.reason);
  if (source.aborted) abort();
  else source.addEventListener('abort', abort);
  return { controller, detach: () => source.removeEventListener('abort', abort) };
}

/** What the listener sees. Most never read `signal` or `idempotencyKey`, which are costly to make. */
class JobDelivery implements Delivery {
  readonly id: string;
  readonly eventId: string;
  readonly name: string;
  readonly listener: string;
  readonly key: string | undefined;
  declare readonly tenant?: string;
  readonly attempt: number;
  readonly maxAttempts: number;
  readonly headers: Delivery['headers'];
  readonly publishedAt: Date;
  readonly version: number;
  readonly #job: Job;
  readonly #row: ClaimedRow;

  constructor(job: Job, listener: Listener) {
    const { row } = job;
    this.#job = job;
    this.#row = row;
    this.id = String(row.id);
    this.eventId = row.eventId;
    this.name = row.name;
    this.listener = listener.id;
    this.key = plainKeyOf(row);
    const tenant = tenantIn(row.context);
    if (tenant) this.tenant = tenant;
    this.attempt = row.attempts + 1;
    this.maxAttempts = row.maxAttempts ?? listener.schedule.maxAttempts;
    this.headers = headersOf(row);
    this.publishedAt = new Date(row.publishedAt);
    this.version = listener.versionOf(row);
  }

  get idempotencyKey(): string {
    return idempotencyKeyOf(this.listener, this.#row);
  }

  get [ROW](): ClaimedRow {
    return this.#row;
  }

  get signal(): AbortSignal {
    return this.#job.signal;
  }
}

/** The jobs' ids under the token of each one's claim. */
export function idsByToken(jobs: readonly Job[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const { row, claim } of jobs) {
    const ids = groups.get(claim.token);
    if (ids) ids.push(row.id);
    else groups.set(claim.token, [row.id]);
  }
  return groups;
}
