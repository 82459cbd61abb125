import { holdResponse, isResponse, type HeldResponse } from '../http/held-response.js';
import type { Database } from '../runtime/database.js';
import { promiseOf } from '../common/invoke.js';
import type { Scope } from '../scopes/scope.js';
import type { MethodInfo } from './method-layers.js';

type Work = () => unknown;

/** The index of the method's `@Res()` parameter, or -1. */
export function responseParameterOf({ prototype, key }: MethodInfo): number {
  // Nest lists a route's parameters as `type:index`. Type 1 is @Res().
  const parameters = Object.keys(Reflect.getMetadata('__routeArguments__', prototype.constructor, key) ?? {});
  const found = parameters.find((parameter) => parameter.startsWith('1:'));
  return found === undefined ? -1 : Number(found.slice(2));
}

/**
 * Has `propagate` run a route. If the route owns its transaction, what it sends through `response` is kept back until
 * that has committed. After a failure the response is still unused, so Nest's exception filter answers.
 */
export function answerAfterCommit(
  response: unknown,
  database: Database,
  work: Work,
  propagate: (work: Work) => unknown,
): unknown {
  if (!isResponse(response)) return propagate(work);
  const callers = database.currentScope();
  let attempt: { scope: Scope; held: HeldResponse } | undefined;

  const outcome = propagate(() => {
    const scope = database.currentScope();
    if (!scope || scope === callers || scope.parent) return work();
    attempt?.held.discard();
    const held = holdResponse(response);
    attempt = { scope, held };
    // A synchronous route becomes asynchronous, or a failed commit would have no one to report to.
    return promiseOf(work).finally(() => held.routeReturned());
  });
  if (!(outcome instanceof Promise)) return outcome;

  return outcome.then(
    async (result) => {
      await attempt?.held.release();
      return result;
    },
    async (error: unknown) => {
      // `rollbackOnError` may have let the work commit. And an answer that reports a failure is true either way.
      if (attempt?.scope.state === 'committed' || attempt?.held.reportsFailure) await attempt.held.release();
      else attempt?.held.discard();
      throw error;
    },
  );
}
