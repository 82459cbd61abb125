import { holdResponse, isResponse, type HeldResponse } from '../http/held-response.js';
import type { Database } from '../runtime/database.js';
import { promiseOf } from '../common/invoke.js';
import type { Scope } from '../scopes/scope.js';
import type { MethodInfo } from './method-layers.js';

type Work = () => unknown;

interface Attempt {
  readonly scope: Scope;
  readonly held: HeldResponse;
  threw: boolean;
}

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
  let attempt: Attempt | undefined;

  const outcome = propagate(() => {
    const scope = database.currentScope();
    if (!scope || scope === callers || scope.parent) return work();
    attempt?.held.discard();
    const held = holdResponse(response);
    const current: Attempt = (attempt = { scope, held, threw: false });
    // A synchronous route becomes asynchronous, or a failed commit would have no one to report to.
    return promiseOf(work).then(
      (result) => {
        held.routeReturned();
        return result;
      },
      (error: unknown) => {
        held.routeReturned();
        current.threw = true;
        throw error;
      },
    );
  });
  if (!(outcome instanceof Promise)) return outcome;

  return outcome.then(
    async (result) => {
      await attempt?.held.release();
      return result;
    },
    async (error: unknown) => {
      if (attempt && holdsDespiteFailure(attempt)) await attempt.held.release();
      else attempt?.held.discard();
      throw error;
    },
  );
}

/**
 * `rollbackOnError` may have let the work commit. An answer that reports a failure is true either way. And a route that
 * only set headers and then threw, as one does to clear a cookie with a 401, meant them for its error.
 */
function holdsDespiteFailure({ scope, held, threw }: Attempt): boolean {
  return scope.state === 'committed' || held.reportsFailure || (threw && !held.hasBegun);
}
