import { doomedError } from './scope-errors.js';
import type { Scope } from './scope.js';

/**
 * The first half of every commit. Waits until all work is done, takes the turn for good, and seals the scope in that
 * same tick, so that nothing can slip in between the last check and the end. Usually there is nothing to wait for.
 */
export function settle(scope: Scope): Promise<void> | undefined {
  scope.assertOpen('The commit');
  scope.returned = true;
  if (scope.calls.any) return scope.calls.finish(scope).then(() => settle(scope));
  if (scope.hasLastWork) return scope.runLastWork().then(() => settle(scope));
  const sealInTurn = (): Promise<void> | undefined => {
    if (scope.state !== 'open' || scope.calls.any || scope.hasLastWork) return (scope.turn.pass(), settle(scope));
    if (scope.rollbackRequested) return scope.rollback(undefined);
    scope.condemnUnhandled();
    if (scope.doom) throw doomedError(scope, scope.doom);
    return void scope.seal();
  };
  const queueUp = (): Promise<void> | undefined => {
    scope.assertOpen('The commit');
    return scope.turn.take('The commit')?.then(sealInTurn) ?? sealInTurn();
  };
  return (scope.doomed ? undefined : scope.flush())?.then(queueUp) ?? queueUp();
}
