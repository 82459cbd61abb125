import type { RetryPolicy } from '@oncommit/core';
import { RetrySchedule } from '@oncommit/resilience/internal';

/** Throws if the policy cannot be used. A null would hide the policy below it, and silently give a built-in default. */
export function checkRetry(policy: RetryPolicy | undefined, owner: string): void {
  new RetrySchedule(policy);
  for (const [option, value] of Object.entries(policy ?? {})) {
    if (value !== null) continue;
    const remedy = option === 'maxAttempts' ? 'Leave it out, or use Infinity for no limit.' : 'Leave it out.';
    throw new TypeError(`In the retry policy of ${owner}, ${option} must not be null. ${remedy}`);
  }
}
