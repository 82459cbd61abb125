import { within } from '@oncommit/resilience/internal';
import { inFrame, type Frame } from '../scopes/frame.js';
import type { Plan } from '../options/plan.js';
import { timeoutError } from '../scopes/scope-errors.js';
import type { Scope } from '../scopes/scope.js';
import { invoke, refusalOfDeferred } from '../common/invoke.js';

/** Runs `work` inside a scope that someone else owns. The owner waits for it, and cannot commit if it failed. */
export function join(scope: Scope, plan: Plan, work: () => unknown, frame: Frame | undefined): unknown {
  const { calls, database } = scope;
  if (frame?.database !== database) {
    // Its caller is in a transaction on another connection, which must not get this call's events and hooks.
    const own = { outer: frame, database, scope, bypass: frame?.bypass };
    return inFrame(own, () => join(scope, plan, work, own));
  }
  database.monitor.record('join', scope, plan.label);
  calls.enter(plan.label);
  let result: unknown;
  try {
    result = invoke(work);
  } catch (error) {
    fail(scope, plan, error);
    throw error;
  }

  if (!(result instanceof Promise)) {
    calls.leave();
    const refusal = refusalOfDeferred(result, plan.label);
    if (refusal) throw refusal;
    return result;
  }

  const { timeout } = plan.joining;
  const running = timeout === undefined ? result : within(timeout, result, () => expire(scope, plan));
  // Returning the method's own promise saves the caller a tick. It then counts as handled, which is sound only while
  // a failure is sure to reach the owner; else the caller gets a promise of its own.
  running.then(calls.leave, (error) => fail(scope, plan, error));
  return plan.alwaysRollsBack ? running : running.then();
}

function fail(scope: Scope, plan: Plan, cause: unknown): void {
  if (plan.rollsBackOn(cause))
    scope.markRollbackOnly({ reason: `${plan.label} failed and its error was caught`, cause });
  scope.calls.leave();
}

function expire(scope: Scope, plan: Plan): never {
  const error = timeoutError(plan, 'joining');
  if (scope.state === 'open') scope.abandon(plan.label, error);
  throw error;
}
