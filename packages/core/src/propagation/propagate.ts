import { ignore } from '@oncommit/resilience/internal';
import { IllegalTransactionStateError } from '../common/errors.js';
import { invoke } from '../common/invoke.js';
import type { Plan } from '../options/plan.js';
import { ISOLATION_LEVELS } from '../options/transaction-options.js';
import { activeScopeOn, committingOn, currentFrame, inFrame, withoutFinished } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import { Savepoint, type SavepointOptions } from '../scopes/savepoint.js';
import type { ScopeOptions } from '../scopes/scope-view.js';
import type { Scope } from '../scopes/scope.js';
import { Transaction } from '../scopes/transaction.js';
import { join } from './join.js';
import { own } from './own.js';

interface StartOptions extends ScopeOptions {
  /** Called if the call starts a transaction, ahead of its work. */
  readonly onStart?: (transaction: Transaction) => void;
}

/**
 * The propagation algorithm. `work` is called synchronously, so a synchronous method stays synchronous. A refusal is
 * thrown before `work` is called. `options` apply to the transaction or savepoint that the call starts, if any.
 */
export function propagate(database: Resource, plan: Plan, work: () => unknown, options?: StartOptions): unknown {
  const frame = currentFrame();
  const scope = activeScopeOn(database, frame);
  if (scope?.claimConfiguration(plan.stated)) return work();
  switch (plan.propagation) {
    case 'REQUIRED':
      if (scope) return join(joinable(scope, plan), plan, work, frame);
      return start(database, plan, work, options, committingOn(database));
    case 'NESTED':
      if (scope) return own(openSavepoint(scope, plan, options), plan, work);
      return start(database, plan, work, options, committingOn(database));
    case 'REQUIRES_NEW':
      return start(database, plan, work, options);
    case 'SUPPORTS':
      return scope ? join(joinable(scope, plan), plan, work, frame) : work();
    case 'MANDATORY':
      if (scope) return join(joinable(scope, plan), plan, work, frame);
      throw refusal(plan, 'is MANDATORY, but was called outside a transaction. Call it from a @Transactional method.');
    case 'NEVER':
      if (scope?.state !== 'open') return work();
      throw refusal(plan, `is NEVER, but was called in the transaction of ${scope.label}. Call it before or after.`);
    case 'NOT_SUPPORTED':
      return inFrame({ outer: withoutFinished(frame, database), database, scope: undefined }, () => invoke(work));
  }
}

function start(
  database: Resource,
  plan: Plan,
  work: () => unknown,
  options: StartOptions | undefined,
  after?: Transaction,
): unknown {
  const { replica, readOnly } = plan.owning;
  if (replica && !readOnly) throw refusal(plan, 'asks for a replica, which cannot write. Add readOnly: true.');
  database.attachment.ensure();
  const proof = database.adapter.untilProved?.();
  proof?.catch(ignore);

  const caller = currentFrame();
  const frame = withoutFinished(caller, database);
  const run = (): unknown => {
    const transaction = new Transaction(database, plan, { frame, after, proof }, options);
    options?.onStart?.(transaction);
    return own(transaction, plan, work);
  };
  // The transaction's own promises would keep the finished frames alive too.
  return frame === caller ? run() : inFrame({ outer: frame, database, scope: undefined }, run);
}

export function openSavepoint(scope: Scope, plan: Plan, options?: SavepointOptions): Savepoint {
  return new Savepoint(joinable(scope, plan).destination(), plan.label, currentFrame(), options);
}

function joinable(scope: Scope, plan: Plan): Scope {
  scope.assertOpen(plan.label);
  scope.database.tenancy?.assertSame(plan.label, scope);
  const wanted = plan.joining.isolation;
  const { transaction } = scope;
  if (wanted && ISOLATION_LEVELS.indexOf(wanted) > ISOLATION_LEVELS.indexOf(transaction.isolation)) {
    throw refusal(
      plan,
      `needs ${wanted}, but the transaction of ${transaction.label} is ${transaction.isolation}. ` +
        'Raise the isolation there, or use REQUIRES_NEW.',
    );
  }
  return scope;
}

function refusal(plan: Plan, problem: string): IllegalTransactionStateError {
  return new IllegalTransactionStateError(`${plan.label} ${problem}`);
}
