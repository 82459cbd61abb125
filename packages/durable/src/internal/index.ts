// For oncommit's own packages, which are released together. Nothing here is a public API.
export { durableOn } from '../engine/durable-engine.js';
export { durableSchema } from '../store/sql/sql-store.js';
export { RunInspector, type InspectedRun, type InspectedStep, type RunSearch } from '../engine/inspector.js';
export { functionOfListener, inboxOf, runListenerOf } from '../journal/deliveries.js';
export { RUN_STATUSES, type RunCount } from '../store/store.js';
