import { types } from 'node:util';
import { toMilliseconds, type Duration } from '../duration.js';
import { RateLimitError } from '../errors/status-errors.js';
import { checkKnown } from '../known-options.js';
import { ignore } from '../timers.js';
import { NonRetryableError, RetryableError } from './retry-errors.js';

/** Any error class, abstract ones too. */
export type ErrorClass = abstract new (...args: never[]) => unknown;

/** When and how often to try again. Plain data, so it can be named and shared. */
export interface RetryPolicy {
  /** The first attempt counts. */
  maxAttempts?: number;
  strategy?: 'fixed' | 'exponential' | 'exponential-jitter';
  initialDelay?: Duration;
  maxDelay?: Duration;
  backoffMultiplier?: number;
  /** The share of each delay that is random, from 0 to 1. */
  jitter?: number;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
  retryOn?: ErrorClass[] | ((error: any, attempt: number) => boolean);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as above
  onRetry?: (attempt: number, error: any, delayMs: number) => void;
}

const OPTIONS = 'maxAttempts strategy initialDelay maxDelay backoffMultiplier jitter retryOn onRetry';

/** A checked policy with its defaults filled in. It decides whether and when to retry. */
export class RetrySchedule {
  readonly maxAttempts: number;
  private readonly policy: RetryPolicy;
  private readonly initialDelay: number;
  private readonly maxDelay: number;
  private readonly multiplier: number;
  private readonly jitter: number;

  /** Later policies override earlier ones, field by field. */
  constructor(...policies: (RetryPolicy | undefined)[]) {
    for (const each of policies) checkKnown('A retry policy', checkPolicy(each ?? {}), OPTIONS);
    const stated = policies.flatMap((each) => Object.entries(each ?? {}));
    const policy: RetryPolicy = Object.fromEntries(stated.filter(([, value]) => value !== undefined));
    const { strategy = 'exponential', backoffMultiplier = 2 } = policy;
    this.policy = policy;
    this.maxAttempts = policy.maxAttempts ?? 3;
    this.initialDelay = toMilliseconds(policy.initialDelay ?? '1s', 'initialDelay');
    this.maxDelay = toMilliseconds(policy.maxDelay ?? Math.max(30_000, this.initialDelay), 'maxDelay');
    this.multiplier = strategy === 'fixed' ? 1 : backoffMultiplier;
    this.jitter = policy.jitter ?? (strategy === 'exponential-jitter' ? 0.5 : 0);

    check(['fixed', 'exponential', 'exponential-jitter'].includes(strategy), 'strategy', 'a known one', strategy);
    const whole = Number.isInteger(this.maxAttempts) || this.maxAttempts === Infinity;
    check(whole && this.maxAttempts >= 1, 'maxAttempts', 'a whole number from 1', this.maxAttempts);
    check(backoffMultiplier >= 1, 'backoffMultiplier', 'at least 1', backoffMultiplier);
    check(this.jitter >= 0 && this.jitter <= 1, 'jitter', 'from 0 to 1', this.jitter);
    const { retryOn = [], onRetry = ignore } = policy;
    check(typeof onRetry === 'function', 'onRetry', 'a function', onRetry);
    const judges = Array.isArray(retryOn) ? retryOn.every((type) => typeof type === 'function') : isPredicate(retryOn);
    check(
      judges,
      'retryOn',
      'a list of error classes, or a predicate that is not async',
      (retryOn as { name?: string } | null)?.name ?? retryOn,
    );
  }

  /** Milliseconds to wait after `attempt` (from 1) failed, or undefined to give up. Calls `onRetry` for a retry. */
  next(error: unknown, attempt: number): number | undefined {
    if (attempt >= this.maxAttempts || !this.accepts(error, attempt)) return undefined;
    const retryAfter =
      error instanceof RetryableError || error instanceof RateLimitError ? error.retryAfter : undefined;
    const delay = retryAfter === undefined ? this.backoff(attempt) : toMilliseconds(retryAfter);
    // It is not awaited, and its rejection must not end the process.
    Promise.resolve(this.policy.onRetry?.(attempt, error, delay)).catch(ignore);
    return delay;
  }

  private accepts(error: unknown, attempt: number): boolean {
    if (error instanceof NonRetryableError) return false;
    if (error instanceof RetryableError) return true;
    const { retryOn } = this.policy;
    if (Array.isArray(retryOn)) return retryOn.some((type) => error instanceof type);
    return retryOn?.(error, attempt) ?? true;
  }

  private backoff(attempt: number): number {
    const ceiling = Math.min(this.maxDelay, this.initialDelay * this.multiplier ** (attempt - 1) || 0);
    return Math.round(ceiling * (1 - this.jitter * Math.random()));
  }
}

/** Refuses `retry: 5` or `retry: false`, which would silently give the default policy. */
export function checkPolicy<Policy>(policy: Policy): Policy {
  if (typeof policy === 'object' && policy) return policy;
  throw new TypeError(`A retry policy must be an object, such as { maxAttempts: 5 }. Got ${String(policy)}.`);
}

/** A lone error class would be called like a predicate, and either throw or accept everything. So would a promise. */
function isPredicate(value: unknown): boolean {
  return (
    typeof value === 'function' && !types.isAsyncFunction(value) && !(value.prototype && 'message' in value.prototype)
  );
}

function check(holds: boolean, option: string, expected: string, given: unknown): void {
  if (!holds) throw new TypeError(`A retry policy's ${option} must be ${expected}. Got ${String(given)}.`);
}
