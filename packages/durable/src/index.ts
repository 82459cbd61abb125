export { DurableModule } from './nest/durable-module.js';
export { DurableFunction } from './nest/durable-function.js';
export { DurableRuns, type RunId, type StartOptions } from './engine/durable-runs.js';
export type { RunFilter, RunRecord, RunSummary, StepRecord } from './engine/records.js';
export type { RunStatus } from './store/store.js';

export { defineDurableFunction, type DurableFunctionDefinition } from './definition/define.js';
export type { DurableFunctionOptions } from './definition/options.js';
export type * from './definition/run.js';
export { trigger, type TriggerOf } from './definition/trigger.js';

export {
  DurableError,
  DurableUsageError,
  RunCancelledError,
  RunFailedError,
  RunNotFoundError,
  StepFailedError,
  type StoredError,
} from './errors.js';
export { durableSchemaSql } from './store/sql/sql-store.js';
