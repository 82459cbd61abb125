// For oncommit's own packages, which are released together. Nothing here is a public API.
export { durableOn } from '../engine/durable-engine.js';
export { durableSchema } from '../store/sql/sql-store.js';
