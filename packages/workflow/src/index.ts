export * from './machine/index.js';

export { WorkflowModule } from './nest/workflow-module.js';
export { WorkflowExceptionFilter } from './nest/exception-filter.js';
export { Workflow } from './nest/workflow-decorator.js';
export {
  AfterEnter,
  BeforeEnter,
  OnLeave,
  OnTransition,
  WorkflowGuard,
  type HookOptions,
  type TransitionFilter,
} from './nest/hook-decorators.js';

export { WorkflowEngine, type HistoryOptions, type RejectionOptions } from './engine/workflow-engine.js';
export type { WorkflowModuleOptions, WorkflowOptions } from './engine/options.js';
export type { Inspection, WaitingTimer } from './engine/inspection.js';
export type { ListedEntity, ListOptions } from './listing/page.js';
export type { StepDiagnostic } from './engine/diagnostics.js';
export { trigger, type Trigger, type TriggerOptions } from '@oncommit/outbox';
export { workflowSchemaSql } from './journal/schema.js';

export type { StateIndex, StoreFactory, WorkflowStore } from './stores/store.js';
export { memoryStore, type MemoryStore, type MemoryStoreOptions } from './stores/memory-store.js';
export { tableStore, type TableStoreOptions } from './stores/table-store.js';
