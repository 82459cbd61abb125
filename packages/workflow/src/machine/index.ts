// All that works without Nest and without a database.
export { defineWorkflow, isWorkflow } from '../definition/define-workflow.js';
export type { Rejected, Transitioned, WorkflowDefinition } from '../definition/define-workflow.js';
export type { HandlerRef, HookRef, StateConfig, TransitionConfig, WorkflowConfig } from '../definition/config.js';
export type { State } from '../state.js';
export type { EventOf, Handlers, StateOf } from '../definition/inference.js';
export type { EntityId, GuardResult, Step, StepCause } from '../definition/step.js';
export type { HistoryEntry } from '../step/instance.js';
export type {
  CanResult,
  HookErrorContext,
  ResetOptions,
  SendOptions,
  SendResult,
  WorkflowStatus,
} from '../step/results.js';
export {
  EndlessChainError,
  EntityNotFoundError,
  EventRejectedError,
  IllegalStateChangeError,
  StaleSnapshotError,
  TooManyDeferredError,
  UnknownStateError,
  WorkflowDefinitionError,
  WorkflowError,
  WorkflowSetupError,
} from '../errors.js';

export { createMachine, type Machine } from './machine.js';
export type { MachineOptions } from './machine-options.js';

export {
  toGraph,
  type GraphEdge,
  type GraphState,
  type PictureOptions,
  type WorkflowGraph,
} from '../pictures/graph.js';
export { toDot } from '../pictures/dot.js';
export { toMermaid } from '../pictures/mermaid.js';
