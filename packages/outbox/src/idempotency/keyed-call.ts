import { checkKey } from '@oncommit/resilience/internal';
import type { KeyClaim } from '../store/store.js';

/** One call of an `@Idempotent` method. */
export interface KeyedCall extends KeyClaim {
  /** What to store of the method's result. */
  record(result: unknown): unknown;
  /** What a repeat returns, given what was stored. */
  replay(recorded: unknown): unknown;
}

/** What a user's `key` or `caller` function answered, as text. `what` starts the error's message. */
export function keyOf(value: unknown, what: string): string {
  return checkKey(Number.isFinite(value) || typeof value === 'bigint' ? String(value) : value, what);
}
