import { LimitedClaims, type LimitedParts } from '../../limits/limited-claims.js';
import { Limiter, type LimiterParts } from '../../limits/limiter.js';
import type { Listener } from '../../listeners/listener.js';
import type { ClaimSource } from '../../ordering/admission.js';
import { DebouncedClaims } from '../../ordering/debounced-claims.js';
import { OrderedClaims } from '../../ordering/ordered-claims.js';
import type { Store } from '../../store/store.js';
import { holderOf } from '../upkeep/lease.js';

export interface SourceParts extends Pick<LimiterParts, 'pace' | 'saveIn' | 'onRoom'>, Pick<LimitedParts, 'claimIn'> {
  readonly store: Store;
}

/** A claimed row must be first in its key, then be done with its debounce, and only then takes a permit. */
export function sourceFor(listener: Listener, parts: SourceParts): { source: ClaimSource; limiter?: Limiter } {
  const { id, concurrency, debounce, limits } = listener;
  const { store } = parts;
  const ordered = new OrderedClaims(store, id, concurrency);
  const source = debounce ? new DebouncedClaims(ordered, store.bursts, id, debounce) : ordered;
  if (!limits) return { source };
  const limiter = limits.rules.length > 0 ? new Limiter({ ...parts, listener: id, rules: limits.rules }) : undefined;
  return { source: new LimitedClaims(source, { ...parts, listener: id, limits, limiter, leaseOf: holderOf }), limiter };
}
