import { type RetryPolicy } from '@oncommit/resilience';
import { CALL_DEFAULTS, retryLoop, RetrySchedule } from '@oncommit/resilience/internal';
import { causesOf } from '../common/causes.js';
import { activeScopeOn, currentFrame } from '../scopes/frame.js';
import { addLayer, type Method } from './method-layers.js';
import { transactionOptionsOf } from './transaction-layer.js';
import { CommitUnknownError } from '../common/errors.js';
import { promiseOf } from '../common/invoke.js';
import { runCall } from '../retries/run-call.js';
import { refuseExtra } from '../common/extra-arguments.js';
import { Plan } from '../options/plan.js';
import type { Scope } from '../scopes/scope.js';
import { CallWatch, currentWatch } from '../retries/call-watch.js';
import { eager } from './eager.js';

/**
 * Calls the method again when it fails, with the defaults of `retry()`. Each attempt has a transaction of its own,
 * whatever the decorator order. A method that joined its caller's transaction is not called again, since its failure
 * makes that transaction rollback-only. The method then returns a promise.
 */
export function WithRetry(policy?: RetryPolicy): MethodDecorator;
export function WithRetry(policy?: RetryPolicy, ...extra: unknown[]): MethodDecorator {
  refuseExtra('@WithRetry', extra, 'one policy');
  const schedule = new RetrySchedule(CALL_DEFAULTS, policy);
  return (target, key, descriptor) =>
    addLayer(target, key, descriptor, {
      kind: 'retry',
      wrap: (inner, { label }) => retrying(inner, label, key, schedule),
    });
}

function retrying(inner: Method, label: string, key: string | symbol, schedule: RetrySchedule): Method {
  const nested = new Plan(label, { propagation: 'NESTED' });

  return async function (...args) {
    const call = (): unknown => inner.apply(this, args);
    const plain = !transactionOptionsOf(Object.getPrototypeOf(this ?? {}), key);
    let watch: CallWatch;
    const attempt = (): Promise<unknown> => {
      // A plain method may write in its caller's transaction. A savepoint keeps the next attempt from doubling that.
      const shielded = plain ? openScopes().filter((scope) => !scope.isRollbackOnly) : [];
      watch = new CallWatch(label);
      return watch.run(
        shielded.reduce((work, scope) => () => runCall(scope.database, nested, () => promiseOf(work)), call),
      );
    };
    const delayAfter = (error: unknown, count: number): number | undefined =>
      mayRunAgain(watch, error) ? schedule.next(error, count) : undefined;
    return eager(await retryLoop(attempt, delayAfter, currentWatch()?.signal), label, '@WithRetry');
  };
}

/** Whether the failed attempt left nothing that another would double, and another could still commit. */
function mayRunAgain(watch: CallWatch, error: unknown): boolean {
  const { ownScope, scopes } = watch;
  if (causesOf(error).some((cause) => cause instanceof CommitUnknownError)) return false;
  if (ownScope && !ownScope.undone) return false;
  if ([...scopes].some((scope) => !watch.began(scope.owner()))) return false;
  const independent = ownScope !== undefined && ownScope.parent === undefined;
  return independent || !openScopes().some((scope) => scope.isRollbackOnly);
}

/** The scope that the running code is in, on each database where it has one. */
function openScopes(): Scope[] {
  const scopes = new Set<Scope>();
  for (let frame = currentFrame(); frame?.database; frame = frame.outer) {
    const scope = activeScopeOn(frame.database, currentFrame());
    if (scope) scopes.add(scope);
  }
  return [...scopes];
}
