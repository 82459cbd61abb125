import { inboxOf, runListenerOf, type InspectedRun } from '@oncommit/durable/internal';
import type { DeliveryFilter, DeliveryRecord, Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { diagnose } from './diagnosis.js';
import { firstLine } from './wording.js';

/** One thing outside a run that keeps it from going on. */
export interface RunObstacle {
  readonly kind: string;
  readonly message: string;
  /** The delivery to look at. */
  readonly deliveryId: string;
}

const LOOKED_AT = 50;

/** A run moves by the deliveries of its function's two listeners, so what holds those up holds it up. */
export async function diagnoseRun(outbox: Outbox, run: InspectedRun): Promise<RunObstacle[]> {
  if (run.finishedAt) return [];
  const found: RunObstacle[] = [];
  for (const listener of [inboxOf(run.function), runListenerOf(run.function)]) {
    const filter = { ...deliveriesOf(outbox, run), listener, limit: LOOKED_AT };
    const unfinished = await outbox.find({ ...filter, status: ['dead', 'running', 'pending'] });
    if (unfinished.length > 0) found.push(...(await obstaclesAmong(outbox, unfinished)));
    else if (needsDelivery(run, listener)) found.push(...lost(await outbox.find({ ...filter, status: 'cancelled' })));
  }
  return found;
}

/** A delivery that has brought the run something, such as a signal, which it has not read yet. */
export async function findUnread(outbox: Outbox, run: InspectedRun): Promise<DeliveryRecord | undefined> {
  const due = { ...deliveriesOf(outbox, run), delayed: false, limit: 1 };
  const [arriving] = await outbox.find({
    ...due,
    listener: inboxOf(run.function),
    status: ['pending', 'running', 'dead'],
  });
  return arriving ?? (await outbox.find({ ...due, listener: runListenerOf(run.function), status: 'pending' }))[0];
}

function deliveriesOf(outbox: Outbox, { id, tenant }: InspectedRun): DeliveryFilter {
  return { key: id, tenant: engineOf(outbox).database.runtime.tenancy ? (tenant ?? null) : undefined };
}

async function obstaclesAmong(outbox: Outbox, deliveries: readonly DeliveryRecord[]): Promise<RunObstacle[]> {
  const dead = deliveries.findLast(({ status }) => status === 'dead');
  if (dead) {
    const message = `Its delivery of ${dead.name} is dead: ${firstLine(dead.error ?? '', 300)}`;
    return [{ kind: 'dead', message, deliveryId: dead.id }];
  }
  const next = deliveries.reduce((first, each) => (each.dueAt < first.dueAt ? each : first));
  const isDue = next.dueAt.getTime() <= Date.now();
  return (await diagnose(outbox, next))
    .filter(({ kind }) => kind === 'paused' || kind === 'unattended' || (kind === 'limited' && isDue))
    .map(({ kind, message }) => ({ kind, message, deliveryId: next.id }));
}

/** Whether the listener should hold a delivery for the run: a wait's deadline, or its start or next waking. */
function needsDelivery(
  { function: fn, status, ending, steps, wakeAt, startedAt }: InspectedRun,
  listener: string,
): boolean {
  if (listener === inboxOf(fn)) return !ending && steps.some(({ awaits, dueAt }) => awaits && dueAt);
  return status === 'running' || wakeAt !== undefined || startedAt === undefined;
}

function lost([cancelled]: readonly DeliveryRecord[]): RunObstacle[] {
  if (!cancelled) return [];
  const message = `The delivery that would move it on (${cancelled.name}) was cancelled. Bring that back, or cancel the run.`;
  return [{ kind: 'cancelled', message, deliveryId: cancelled.id }];
}
