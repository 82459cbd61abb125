import { toMilliseconds, type Duration } from '../duration.js';
import { checkKnown } from '../known-options.js';
import { pause } from '../timers.js';
import { Claim } from './claim.js';
import { DEFAULT_TTL, lifetimeOf, resultOf, type Entry } from './entry.js';
import { IdempotencyInProgressError, IdempotencyMismatchError } from './idempotency-errors.js';
import { digestOf, type IdempotencyStore } from './idempotency-store.js';
import { checkKey } from './keys.js';

export interface IdempotencyOptions {
  key: string;
  store: IdempotencyStore;
  /** How long the result is kept. Default 24 h. */
  ttl?: Duration;
  /** The input, as any data. The same key with another fingerprint is an error. Only its hash is stored. */
  fingerprint?: unknown;
  /** How long the claim of a crashed process lasts. A live one is renewed. Default 30 s. */
  lease?: Duration;
  /** How long to wait for a call with the same key that is running. Default: twice the lease. */
  waitTimeout?: Duration;
}

/**
 * Runs `fn` once for a key. Later and concurrent callers get a copy of its result, and a failure frees the key.
 * The signal aborts if the claim on the key is lost.
 */
export async function ensureIdempotent<T>(
  fn: (signal: AbortSignal) => T,
  options: IdempotencyOptions,
): Promise<Awaited<T>> {
  if (typeof fn !== 'function') throw new TypeError('ensureIdempotent needs a function to call, not its promise.');
  if (typeof options?.store?.swap !== 'function') {
    throw new TypeError('ensureIdempotent needs a `store`, such as a MemoryIdempotencyStore that its callers share.');
  }
  checkKnown('ensureIdempotent', options, 'key store ttl fingerprint lease waitTimeout');
  const { store } = options;
  const key = checkKey(options.key);
  const fingerprint = digestOf(options.fingerprint);
  const lease = lifetimeOf(options.lease ?? '30s', 'lease');
  const claim = new Claim({ store, key, fingerprint, lease, ttl: lifetimeOf(options.ttl ?? DEFAULT_TTL, 'ttl') });

  const entry = await waitForKey(toMilliseconds(options.waitTimeout ?? 2 * lease, 'waitTimeout'), async () => {
    if (await claim.take()) return 'claimed';
    const text = await store.read(key);
    if (text === undefined) return undefined;
    const found: Entry = JSON.parse(text);
    assertSameInput(found.fingerprint, fingerprint);
    return found.holder === undefined ? found : undefined;
  });
  return await (entry === 'claimed' ? claim.run(fn) : (resultOf(entry) as T));
}

/** Polls `look`, with growing pauses, until it finds something. It is called at least twice. */
export async function waitForKey<T>(timeout: number, look: () => Promise<T | undefined>): Promise<T> {
  const deadline = performance.now() + timeout;
  for (let delay = 2; ; delay = Math.min(2 * delay, 200)) {
    const found = await look();
    if (found !== undefined) return found;
    if (delay > 2 && performance.now() >= deadline) throw new IdempotencyInProgressError();
    await pause(delay);
  }
}

/** The fingerprints are compared only if both calls gave one. */
export function assertSameInput(stored: string | null | undefined, given: string | null | undefined): void {
  if (stored && given && stored !== given) throw new IdempotencyMismatchError();
}
