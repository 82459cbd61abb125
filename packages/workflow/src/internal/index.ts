// For oncommit's own packages, which are released together. Nothing here is a public API.
export { STEP_CHANNEL } from '../engine/diagnostics.js';
export { workflowSchema } from '../journal/schema.js';
export { operatorView } from '../engine/operator-view.js';
export type { Standing } from '../engine/standing.js';
