import type { Scope } from '@oncommit/core/internal';
import type { IdempotencyKeys, KeyClaim, KeyClaimResult, StoredCall } from '../store.js';
import type { TransactionalMap } from './transactional-map.js';

export interface KnownKey {
  readonly fingerprint: string | null;
  /** Undefined while its call runs. */
  readonly outcome?: string;
  readonly expiresAt: number;
}

export class MemoryIdempotencyKeys implements IdempotencyKeys {
  constructor(
    private readonly keys: TransactionalMap<KnownKey>,
    private readonly now: () => number,
  ) {}

  async claim({ id, fingerprint }: KeyClaim, scope: Scope): Promise<KeyClaimResult> {
    if (this.keys.pending(id, scope)) return undefined;
    const known = this.keys.get(id, scope);
    if (known && known.expiresAt > this.now()) {
      return known.outcome ? { fingerprint: known.fingerprint, outcome: known.outcome } : undefined;
    }
    this.keys.set(id, { fingerprint, expiresAt: Infinity }, scope);
    return 'claimed';
  }

  async read(id: string, scope: Scope): Promise<StoredCall | undefined> {
    const known = this.keys.get(id, scope);
    if (!known?.outcome || known.expiresAt <= this.now()) return undefined;
    return { fingerprint: known.fingerprint, outcome: known.outcome };
  }

  async complete({ id, fingerprint, ttl }: KeyClaim, outcome: string, scope: Scope): Promise<void> {
    scope.assertOpen('An idempotent result');
    this.keys.set(id, { fingerprint, outcome, expiresAt: this.now() + ttl }, scope);
  }

  async purge(limit: number): Promise<number> {
    const now = this.now();
    return this.keys.purge(({ expiresAt }) => expiresAt <= now, limit);
  }
}
