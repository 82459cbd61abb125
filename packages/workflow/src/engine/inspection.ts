import type { DeliveryRecord, DeliveryStatus, Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import type { State } from '../state.js';
import type { WorkflowStatus } from '../step/results.js';
import type { Run } from '../step/run.js';
import { DELIVERY_NAMES, listenerId } from './names.js';
import type { Scheduled } from './stored-instance.js';

/** A timer or auto step of the current state that has not run yet, or has failed. */
export interface WaitingTimer {
  readonly kind: 'timer' | 'auto';
  /** In milliseconds. Undefined for a transition's `at`. */
  readonly after?: number;
  readonly dueAt: Date;
  /** For the outbox's `get`, `retry` and `cancel`. */
  readonly deliveryId: string;
  readonly status: DeliveryStatus;
}

/** All that an entity is waiting for. Its `deadline` counts auto steps and retries too. */
export interface Inspection extends WorkflowStatus {
  /** Whether the definition has the stored state. If not, only `reset` works. */
  readonly known: boolean;
  /** Soonest first. */
  readonly timers: readonly WaitingTimer[];
  /** Oldest first. */
  readonly deferred: readonly { readonly event: string; readonly payload: unknown; readonly at: Date }[];
}

export async function inspect(run: Run, outbox: Outbox): Promise<Inspection> {
  const { instance, chart } = run;
  const state = chart.find(instance.state);
  const timers = await timersOf(run, outbox);
  const deadline = timers.find(({ status }) => status !== 'dead')?.dueAt;
  return {
    id: instance.id,
    state: state?.name ?? (instance.state as State),
    known: state !== undefined,
    final: state?.final ?? false,
    ...(deadline && { deadline }),
    timers,
    deferred: await deferredOf(run),
  };
}

export async function deferredOf({ instance }: Run): Promise<Inspection['deferred']> {
  return (await instance.deferred()).map(({ event, payload, at }) => ({ event, payload, at: new Date(at) }));
}

async function timersOf(run: Run, outbox: Outbox): Promise<WaitingTimer[]> {
  const visit = await run.currentVisit();
  if (!visit) return [];
  const [listener, key] = [listenerId(run.chart.name), run.instance.id];
  const { tenancy } = engineOf(outbox).database.runtime;
  const tenant = tenancy && (tenancy.tenant ?? null);
  const found: DeliveryRecord[] = [];
  for (const name of [DELIVERY_NAMES.timer, DELIVERY_NAMES.auto]) {
    found.push(...(await outbox.find({ listener, key, name, tenant, status: ['pending', 'running', 'dead'] })));
  }
  const timers = found.flatMap(({ id: deliveryId, payload, dueAt, status }): WaitingTimer[] => {
    const wakeup = payload as Scheduled;
    if (wakeup.kind === 'event' || wakeup.visit !== visit.token) return [];
    const delay = wakeup.kind === 'timer' && !wakeup.at && { after: wakeup.after };
    return [{ kind: wakeup.kind, ...delay, dueAt, deliveryId, status }];
  });
  return timers.sort((a, b) => a.dueAt.getTime() - b.dueAt.getTime());
}
