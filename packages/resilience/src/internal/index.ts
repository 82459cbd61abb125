// For oncommit's own packages, which are released together. Nothing here is a public API.
export { retryLoop } from '../retry/retry-loop.js';
export { CALL_DEFAULTS } from '../retry/retry.js';
export { ignore, pause, startTimer, unlessAborted, within } from '../timers.js';
export { decodeValue } from '../codec/decode.js';
export { encodeValue, keysAndValues, type EncodeOptions } from '../codec/encode.js';
export { assertSameInput, waitForKey } from '../idempotency/ensure-idempotent.js';
export { DEFAULT_TTL, lifetimeOf } from '../idempotency/entry.js';
export { checkKey } from '../idempotency/keys.js';
export { RetrySchedule } from '../retry/retry-policy.js';
export { checkKnown } from '../known-options.js';
export { snapshotOf, type Snapshot } from '../snapshot.js';
