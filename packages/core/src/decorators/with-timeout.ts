import { setImmediate as nextTurn } from 'node:timers/promises';
import { TimeoutError, toMilliseconds, type Duration } from '@oncommit/resilience';
import { ignore, within } from '@oncommit/resilience/internal';
import { addLayer, type Method } from './method-layers.js';
import { CallWatch } from '../retries/call-watch.js';
import { refuseExtra } from '../common/extra-arguments.js';
import { eager } from './eager.js';

/**
 * Rejects with `TimeoutError` when the method takes too long. By then its open transactions are rolled back, and
 * whatever it goes on to send to a database is refused, so nothing commits after the caller is told. Under
 * `@WithRetry` each attempt gets the full duration. The method then returns a promise.
 */
export function WithTimeout(duration: Duration): MethodDecorator;
export function WithTimeout(duration: Duration, ...extra: unknown[]): MethodDecorator {
  refuseExtra('@WithTimeout', extra, 'only a duration');
  const timeout = toMilliseconds(duration, 'The duration of @WithTimeout');
  return (target, key, descriptor) =>
    addLayer(target, key, descriptor, { kind: 'timeout', wrap: (inner, { label }) => timed(inner, label, timeout) });
}

function timed(inner: Method, label: string, timeout: number): Method {
  return async function (...args) {
    const controller = new AbortController();
    const watch = new CallWatch(label, controller.signal);
    let settled = false;
    const running = watch.run(() => inner.apply(this, args)).finally(() => (settled = true));
    await within(timeout, running.then(ignore, ignore), ignore);

    if (!settled) {
      const error = new TimeoutError(timeout, label);
      controller.abort(error);
      const onlyLate = await stop(watch, error);
      if (!onlyLate || !settled) throw error;
    }
    return eager(await running, label, '@WithTimeout');
  };
}

/**
 * Undoes the call's open work, and waits for what is past stopping: a COMMIT that was sent, with its listeners, and
 * statements outside a transaction. True if there was only the latter, so that the method's own outcome is the truth.
 */
async function stop(watch: CallWatch, error: TimeoutError): Promise<boolean> {
  const scopes = [...new Set([...watch.scopes].map((scope) => scope.owner()))];
  const open = scopes.filter((scope) => !scope.undone && !scope.transaction.unstoppable);
  const committing = scopes.filter((scope) => scope.state === 'committing');
  const pending = [
    ...committing.map((scope) => scope.transaction.committed(watch.label).catch(ignore)),
    ...[...watch.started].filter(({ scope }) => scope?.transaction.unstoppable).map(({ outcome }) => outcome),
    ...[...watch.statements].map(([checkout, statement]) => checkout.stop(0).then(() => statement)),
  ];
  const undoing = open.map((scope) =>
    watch.began(scope) ? scope.rollback(error, 0) : scope.abandon(watch.label, error),
  );
  await Promise.all([...undoing, ...pending]);
  if (open.length > 0 || pending.length === 0) return false;
  await nextTurn();
  return true;
}
