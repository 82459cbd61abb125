import { type RetryPolicy } from '@oncommit/resilience';
import { retryLoop, RetrySchedule } from '@oncommit/resilience/internal';
import { causesOf } from '../common/causes.js';
import { CommitUnknownError } from '../common/errors.js';
import type { Plan } from '../options/plan.js';
import { propagate } from '../propagation/propagate.js';
import type { Resource } from '../scopes/resource.js';
import type { ScopeOptions } from '../scopes/scope-view.js';
import type { Transaction } from '../scopes/transaction.js';

const DEFAULTS: RetryPolicy = { maxAttempts: 5, initialDelay: 10, strategy: 'exponential-jitter' };

/** Runs a call that owns its transaction again, for as long as that is rolled back and the policy allows. */
export function withRetries(database: Resource, plan: Plan, work: () => unknown, options?: ScopeOptions): unknown {
  let transaction: Transaction | undefined;
  const attempt = (): unknown => {
    transaction = undefined;
    return propagate(database, plan, work, { ...options, onStart: (started) => (transaction = started) });
  };
  const first = attempt();
  if (!transaction || !(first instanceof Promise)) return first;

  const retryOn = (failure: unknown): boolean => causesOf(failure).some((cause) => database.adapter.isConflict(cause));
  let schedule: RetrySchedule | undefined;
  return retryLoop(
    (count) => (count === 1 ? first : attempt()),
    (error, count) => {
      if (!transaction?.undone || causesOf(error).some((cause) => cause instanceof CommitUnknownError))
        return undefined;
      const delay = (schedule ??= new RetrySchedule(DEFAULTS, { retryOn }, plan.owning.retry)).next(error, count);
      if (delay !== undefined) database.monitor.record('retry', transaction);
      return delay;
    },
  );
}
