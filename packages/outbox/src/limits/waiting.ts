import type { Database } from '@oncommit/core/internal';
import { prefixOf } from '../codec/tenant-text.js';
import { bucketOf } from '../listeners/group.js';
import { PER_TENANT, type Rule } from '../listeners/limit.js';
import type { Starts } from '../store/limits.js';
import type { ListenerRow, Store } from '../store/store.js';
import { readLedger } from './ledger.js';

/** One number of a listener's `limit`. */
export interface Bound {
  readonly max: number;
  /** The span of a rate, in milliseconds. Undefined for a concurrency. */
  readonly per?: number | undefined;
  readonly by?: string | undefined;
  readonly perTenant: boolean;
}

/** The deliveries that share their turn under a listener's limits. */
export interface WaitingGroup {
  /** Both are undefined where the listener has one queue for all. */
  readonly count?: number;
  readonly firstId?: string;
  /** The bounds that it has reached, with the milliseconds until a rate has room. */
  readonly reached: readonly (Bound & { readonly opensIn?: number | undefined })[];
}

export interface Waiting {
  readonly listener: string;
  readonly bounds: readonly Bound[];
  /** The paths into the payload, if any, whose values make a group. */
  readonly by: readonly string[];
  readonly perTenant: boolean;
  /** The largest first. */
  readonly groups: readonly WaitingGroup[];
}

interface Host {
  readonly store: Pick<Store, 'registry' | 'groups' | 'permits'>;
  readonly database: Pick<Database, 'runtime'>;
}

/** For each listener that has a limit, up to `most` groups that wait and what they wait for. Under a tenant, its own. */
export async function whoWaits(host: Host, most: number): Promise<Waiting[]> {
  const found: Waiting[] = [];
  for (const listener of await host.store.registry.listeners()) {
    if (listener.traits?.limited || listener.traits?.grouping) found.push(await waitingFor(listener, host, most));
  }
  return found.sort((a, b) => (a.listener < b.listener ? -1 : 1));
}

async function waitingFor({ id, traits }: ListenerRow, { store, database }: Host, most: number): Promise<Waiting> {
  const { rules = [], grouping } = traits ?? {};
  const paths = grouping?.paths ?? [];
  const tenant = database.runtime.tenancy?.tenant;
  const counts = grouping ? await store.groups.waiting(id, tenant && prefixOf(tenant), most) : [undefined];
  const bucketsOf = (rule: Rule): string[] => counts.flatMap((each) => bucketOf(rule, each?.group ?? '') ?? []);

  const { holders } = await readLedger(store.permits, id);
  const rated = [...new Set(rules.filter(({ per }) => per > 0).flatMap(bucketsOf))];
  const starts = rated.length > 0 ? await store.permits.starts(id, rated) : new Map<string, Starts>();
  const takenOf = (bucket: string): number =>
    Object.values(holders).reduce((sum, held) => sum + (held[bucket] ?? 0), starts.get(bucket)?.count ?? 0);
  const boundOf = ({ max, per, path }: Rule): Bound => ({ max, per: per || undefined, ...splitPath(paths[path]) });
  const reachedBy = (group: string): WaitingGroup['reached'] =>
    rules.flatMap((rule) => {
      const bucket = bucketOf(rule, group);
      const isReached = bucket !== undefined && takenOf(bucket) >= rule.max;
      return isReached ? { ...boundOf(rule), opensIn: starts.get(bucket)?.freeIn } : [];
    });

  return {
    listener: id,
    bounds: rules.map(boundOf),
    by: [...new Set(paths.flatMap((path) => splitPath(path).by ?? []))],
    perTenant: paths.some((path) => splitPath(path).perTenant),
    groups: counts.map((each) => ({
      ...(each && { count: each.count, firstId: String(each.firstId) }),
      reached: reachedBy(each?.group ?? ''),
    })),
  };
}

function splitPath(path = ''): Pick<Bound, 'by' | 'perTenant'> {
  const perTenant = path.startsWith(PER_TENANT);
  return { by: path.slice(perTenant ? PER_TENANT.length : 0) || undefined, perTenant };
}
