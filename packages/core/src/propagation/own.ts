import { startTimer } from '@oncommit/resilience/internal';
import { inFrame } from '../scopes/frame.js';
import type { Plan } from '../options/plan.js';
import { timeoutError } from '../scopes/scope-errors.js';
import type { Scope } from '../scopes/scope.js';
import { invoke, refusalOfDeferred } from '../common/invoke.js';

/** Runs `work` as the owner of `scope`, and ends the scope. */
export function own(scope: Scope, plan: Plan, work: () => unknown): unknown {
  const { around } = scope.database.monitor;
  return around ? around(scope, () => runAsOwner(scope, plan, work)) : runAsOwner(scope, plan, work);
}

function runAsOwner(scope: Scope, plan: Plan, work: () => unknown): unknown {
  const deadline = startDeadline(scope, plan);
  let result: unknown;
  try {
    scope.database.adapter.enter?.(scope.session);
    result = inFrame(scope.frame, () => invoke(work));
    const refusal = refusalOfDeferred(result, plan.label);
    if (refusal) throw refusal;
  } catch (error) {
    concludeUnattended(scope, conclude(scope, plan, Promise.reject(error), deadline), error);
    throw error;
  }
  const conclusion = conclude(scope, plan, result, deadline);
  if (result instanceof Promise) return conclusion;
  concludeUnattended(scope, conclusion);
  return result;
}

async function conclude(scope: Scope, plan: Plan, result: unknown, deadline?: Deadline): Promise<unknown> {
  let tolerated: { error: unknown } | undefined;
  try {
    try {
      result = await (deadline ? Promise.race([result, deadline.expired]) : result);
    } catch (error) {
      if (scope.state !== 'open' || plan.rollsBackOn(error)) throw error;
      tolerated = { error };
    }
    const refusal = tolerated ? undefined : refusalOfDeferred(result, plan.label);
    if (refusal) throw refusal;
    await (deadline ? Promise.race([scope.commit(), deadline.expired]) : scope.commit());
  } catch (error) {
    deadline?.cancel();
    await scope.rollback(error);
    // Any other error would say that the work is undone.
    throw scope.transaction.endedEarly() ?? error;
  } finally {
    deadline?.cancel();
    const completing = scope.complete();
    if (completing) await completing;
  }
  if (tolerated) throw tolerated.error;
  return result;
}

/** A synchronous method has returned already, so a failure of the work it started has no caller to reach. */
function concludeUnattended(scope: Scope, conclusion: Promise<unknown>, thrown?: unknown): void {
  const leftCalls = scope.calls.any;
  conclusion.catch((error) => {
    if (error !== thrown && (leftCalls || scope.touched)) scope.database.monitor.unattended(error, scope);
  });
}

interface Deadline {
  readonly expired: Promise<never>;
  cancel(): void;
}

function startDeadline(scope: Scope, plan: Plan): Deadline | undefined {
  const role = scope.parent ? 'joining' : 'owning';
  const { timeout } = plan[role];
  if (timeout === undefined) return undefined;
  let timer: NodeJS.Timeout;
  const expired = new Promise<never>((_, reject) => {
    timer = startTimer(timeout, () => {
      if (scope.state === 'released' || scope.transaction.unstoppable) return;
      const error = timeoutError(plan, role);
      reject(error);
      void scope.rollback(error, 0);
    });
  });
  return { expired, cancel: () => clearTimeout(timer) };
}
