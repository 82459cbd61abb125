import type { Plan } from '../options/plan.js';
import { propagate } from '../propagation/propagate.js';
import type { Resource } from '../scopes/resource.js';
import type { ScopeOptions } from '../scopes/scope-view.js';
import { currentWatch } from './call-watch.js';
import { withRetries } from './transaction-retries.js';

/**
 * Where every transactional call enters: it reports to the `@WithRetry` or `@WithTimeout` call around it, and applies
 * its own `retry`. `work` is called synchronously, and a refusal is thrown before that.
 */
export function runCall(database: Resource, plan: Plan, work: () => unknown, options?: ScopeOptions): unknown {
  const run = plan.owning.retry ? withRetries : propagate;
  const watch = currentWatch();
  if (!watch) return run(database, plan, work, options);
  return watch.call(database, plan.label, work, (watched) => run(database, plan, watched, options));
}
