// The two ways in which an ORM's own API starts a transaction: with a callback, or with begin and commit calls.
import type { Gate, ManualTransaction, OrmTransactionOptions } from '../adapter/gate.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import { promiseOf } from '../common/invoke.js';
import { Plan } from '../options/plan.js';
import { runCall } from '../retries/run-call.js';
import { currentFrame } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import type { Scope } from '../scopes/scope.js';

export const ORM_LABEL = 'A transaction started through the ORM';

/** The session of the innermost open transaction around the calling code, even a suspended one. */
export function enclosingSession(database: Resource): AdapterSession | undefined {
  for (let frame = currentFrame(); frame; frame = frame.outer) {
    const scope = frame.database === database ? frame.scope?.owner() : undefined;
    if (scope?.state === 'open') return scope.session;
  }
  return undefined;
}

export async function runCallback<T>(
  database: Resource,
  options: OrmTransactionOptions,
  work: (session: AdapterSession) => PromiseLike<T>,
): Promise<T> {
  const plan = new Plan(ORM_LABEL, { ...options, propagation: options.propagation ?? 'NESTED' });
  return runCall(database, plan, () => promiseOf(() => work(enclosingSession(database) as AdapterSession))) as T;
}

/** Lets an ORM's own commit and rollback calls end a scope. The first call decides. */
export function manage(scope: Scope, gate: Gate): ManualTransaction {
  let ending: Promise<void> | undefined;
  const end = async (commit: boolean): Promise<void> => {
    try {
      await (commit ? scope.commit() : scope.rollback(undefined));
    } catch (error) {
      await scope.rollback(error);
      throw scope.transaction.endedEarly() ?? error;
    } finally {
      await scope.complete();
    }
  };
  return {
    gate,
    commit: () => (ending ? Promise.reject(scope.closedError('A commit')) : (ending = end(true))),
    rollback: () => (ending ??= end(false)).catch(() => undefined),
  };
}
