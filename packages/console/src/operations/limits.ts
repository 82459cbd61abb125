import type { DeliveryRecord, Outbox } from '@oncommit/outbox';
import { engineOf, keyAt, whoWaits, type Bound, type Waiting } from '@oncommit/outbox/internal';
import { SharedStats } from './shared-stats.js';

const MOST_GROUPS = 10;
const SPANS = Object.entries({ d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 });

/** Deliveries that wait together: all of a listener's, or those of one tenant or value of `by`. */
export interface Waiter {
  readonly count: number;
  readonly tenant?: string | undefined;
  /** The value at each path of `by`. It is null where the payload has none, or it may not be shown. */
  readonly by: Readonly<Record<string, string | null>>;
  /** The first of them, and when it fell due. */
  readonly deliveryId?: string | undefined;
  readonly since?: Date | undefined;
  /** The limits that it has reached. With none, it waits only for its turn. */
  readonly reached: readonly string[];
  /** Milliseconds until the rates among them have room. */
  readonly opensIn?: number | undefined;
}

export interface LimitedListener {
  readonly listener: string;
  readonly limits: readonly string[];
  readonly paused: boolean;
  readonly attended: boolean;
  readonly running: number;
  /** How many deliveries wait for a limit. */
  readonly limited: number;
  /** The largest groups. */
  readonly waiting: readonly Waiter[];
}

/** Gives the payload that the values of `by` are read from. */
type Reveal = (delivery: DeliveryRecord) => unknown;

/** Who waits for which limit. */
export async function limitsOf(outbox: Outbox, reveal: Reveal): Promise<LimitedListener[]> {
  const engine = engineOf(outbox);
  await engine.ready();
  const found = await whoWaits(engine, MOST_GROUPS);
  const stats = found.length > 0 ? (await SharedStats.of(outbox).read()).listeners : [];
  const listeners: LimitedListener[] = [];
  for (const each of found) {
    const { listener, bounds } = each;
    const {
      paused = false,
      attended = false,
      running = 0,
      limited = 0,
    } = stats.find(({ id }) => id === listener) ?? {};
    const waiting: Waiter[] = [];
    for (const { count = limited, firstId, reached } of each.groups) {
      const first = firstId === undefined ? undefined : await outbox.get(firstId);
      if (count === 0 || (firstId !== undefined && !first)) continue;
      const waits = reached.flatMap(({ opensIn }) => opensIn ?? []);
      waiting.push({
        count,
        ...(first ? await describeGroup(each, first, reveal) : { by: {} }),
        reached: reached.map(describeBound),
        opensIn: waits.length > 0 ? Math.max(...waits) : undefined,
      });
    }
    const limits = bounds.length > 0 ? bounds.map(describeBound) : ['takes turns, with no number'];
    listeners.push({ listener, limits, paused, attended, running, limited, waiting });
  }
  return listeners;
}

async function describeGroup(
  { by, perTenant }: Waiting,
  first: DeliveryRecord,
  reveal: Reveal,
): Promise<Pick<Waiter, 'tenant' | 'by' | 'deliveryId' | 'since'>> {
  const payload = by.length > 0 ? await reveal(first) : undefined;
  const valueAt = (path: string): string | null => {
    try {
      return keyAt(payload, path, '') ?? null;
    } catch {
      return null;
    }
  };
  return {
    tenant: perTenant ? first.tenant : undefined,
    by: Object.fromEntries(by.map((path) => [path, valueAt(path)])),
    deliveryId: first.id,
    since: first.dueAt,
  };
}

function describeBound({ max, per, by, perTenant }: Bound): string {
  const [unit, size] = SPANS.find(([, length]) => (per ?? 0) % length === 0) ?? ['ms', 1];
  const number = max.toLocaleString('en');
  const amount = per === undefined ? `${number} at once` : `${number} per ${per / size}${unit}`;
  const owners = [perTenant && 'tenant', by].filter(Boolean).join(' and ');
  return owners ? `${amount} for each ${owners}` : amount;
}
