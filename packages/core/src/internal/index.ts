// For oncommit's own packages, which are released together. Nothing here is a public API.
export { causesOf } from '../causes.js';
export { holdersAround, innermostScope } from '../context/frame.js';
export { addLayer, layersOf, type Layer, type Method, type MethodInfo } from '../decorators/method-layers.js';
export { MethodMark } from '../decorators/method-marks.js';
export { missingRuntime, RUNTIME, runtimeOf } from '../decorators/runtime-binding.js';
export { transactionOptionsOf } from '../decorators/transactional.js';
export type { EventBus, EventRecorder, Publication } from '../events/event-bus.js';
export { nameOf } from '../events/event.js';
export type { ListenerDecorator } from '../events/listener-decorator.js';
export {
  checkPayload,
  NewerVersionError,
  restorePayload,
  storedAs,
  upcastPayload,
  type StoredForm,
  type StoredPayload,
} from '../events/versions.js';
export { optionsProvider } from '../nest/async-options.js';
export { ComponentFinder, type Component, type MarkedMethod } from '../nest/component-finder.js';
export { Plan } from '../options/plan.js';
export type { Database } from '../propagation/database.js';
export { isThenable } from '../propagation/invoke.js';
export type { Runtime } from '../runtime.js';
export { ignore, startTimer, within } from '@oncommit/resilience/internal';
export type { CommitSql, CommitWriter } from '../transaction/commit-writers.js';
export type { Scope } from '../transaction/scope.js';
export type { Transaction } from '../transaction/transaction.js';
export { Lease } from '../connections/lease.js';
export type { LeaseRequest } from '../connections/pool-guard.js';
export { TurnQueue } from '../connections/turn-queue.js';
