import { prefixOf } from '../codec/tenant-text.js';
import type { Groups } from '../store/limits.js';
import type { ClaimedRow } from '../store/rows.js';
import type { Queue, Store } from '../store/store.js';

/** One call of `drain`, and what this instance has done for it so far. */
export interface Drain {
  /** How the `context` of its deliveries starts. Undefined if it is for all tenants. */
  readonly prefix: string | undefined;
  completed: number;
  failed: number;
}

/** The calls of `drain` that are under way. */
export class Drains {
  private readonly open = new Set<Drain>();

  get isEmpty(): boolean {
    return this.open.size === 0;
  }

  /** Those of the tenants that are being drained. Undefined if a drain is for all. */
  get prefixes(): string[] | undefined {
    const prefixes = Array.from(this.open, ({ prefix }) => prefix);
    return prefixes.every((prefix) => prefix !== undefined) ? [...new Set(prefixes)] : undefined;
  }

  begin(tenant: string | null | undefined): Drain {
    const drain = { prefix: tenant === undefined ? undefined : prefixOf(tenant), completed: 0, failed: 0 };
    this.open.add(drain);
    return drain;
  }

  end(drain: Drain): void {
    this.open.delete(drain);
  }

  count(outcome: 'completed' | 'failed', { context }: ClaimedRow): void {
    for (const drain of this.open)
      if (drain.prefix === undefined || context?.startsWith(drain.prefix)) drain[outcome]++;
  }
}

/** The same store, whose claims take only the rows of some tenants whenever `confinement` names their prefixes. */
export function confined(store: Store, confinement: () => readonly string[] | undefined): Store {
  const { queue, groups, tenantClaims } = store;
  const claim: Queue['claim'] = async (request) => {
    const prefixes = confinement();
    if (!prefixes) return queue.claim(request);
    return prefixes.length > 0 ? tenantClaims.claim(request, prefixes) : { rows: [], more: false };
  };
  const after: Groups['after'] = async (listener, group, limit) => {
    const prefixes = confinement();
    if (!prefixes) return groups.after(listener, group, limit);
    return prefixes.length > 0 ? tenantClaims.groupsAfter(listener, group, limit, prefixes) : [];
  };
  return { ...store, queue: overriding(queue, { claim }), groups: overriding(groups, { after }) };
}

function overriding<Part extends object>(part: Part, methods: Partial<Part>): Part {
  return Object.assign(Object.create(part) as Part, methods);
}
