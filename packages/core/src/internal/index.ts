// For oncommit's own packages, which are released together. Nothing here is a public API.
export { causesOf } from '../common/causes.js';
export { addLayer, layersOf, type Layer, type Method, type MethodInfo } from '../decorators/method-layers.js';
export { MethodMark, requestDiscovery } from '../decorators/method-marks.js';
export { missingRuntime, RUNTIME, runtimeOf } from '../decorators/runtime-binding.js';
export { transactionOptionsOf } from '../decorators/transaction-layer.js';
export type { EventBus, EventRecorder, Publication, Publish } from '../runtime/event-bus.js';
export { commitDependsOn } from '../runtime/unhandled-refusal.js';
export { definitionOf, definitionOfInstance, nameOf } from '../events/event.js';
export type { ListenerDecorator } from '../decorators/listener-decorator.js';
export {
  checkPayload,
  NewerVersionError,
  restorePayload,
  revivePayload,
  storedAs,
  upcastPayload,
  type StoredForm,
  type StoredPayload,
} from '../events/versions.js';
export { optionsProvider } from '../nest/async-options.js';
export { ComponentFinder, markedMethods, type Component, type MarkedMethod } from '../nest/component-finder.js';
export { Discovery, RECORDER } from '../nest/discovery.js';
export { Shutdown } from '../nest/shutdown.js';
export { refuseExtra } from '../common/extra-arguments.js';
export { Plan } from '../options/plan.js';
export type { DatabaseView as Database } from '../runtime/database.js';
export { isThenable } from '../common/invoke.js';
export type { Runtime } from '../runtime/runtime.js';
export { ignore, startTimer, within } from '@oncommit/resilience/internal';
export type { CommitSql, CommitWriter } from '../scopes/commit-writers.js';
export type { ScopeOptions, ScopeView as Scope } from '../scopes/scope-view.js';
export { Checkout } from '../connections/checkout.js';
export type { CheckoutRequest, ConnectionObserver, Holder, Pool } from '../connections/pool.js';
export { TurnQueue } from '../connections/turn-queue.js';
export { currentFrame, innermostScope, inProbe } from '../scopes/frame.js';
export { currentRefusal, refusingWork, type Refusal } from '../retries/call-watch.js';
export type { Tenancy } from '../tenancy/tenancy.js';
export { inTenant } from '../tenancy/tenant-frames.js';
export { checkTenant, TENANT_MARK, tenantNote } from '../tenancy/tenant-name.js';
export { outsideTransactions } from '../common/async-context.js';
