export { IdempotencyInProgressError, IdempotencyMismatchError } from '@oncommit/resilience';
export { Idempotent } from './idempotent.js';
export type { IdempotentMethodOptions, IdempotentRouteOptions } from './options.js';
