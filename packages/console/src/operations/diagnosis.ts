import type { DeliveryFilter, DeliveryRecord, Outbox } from '@oncommit/outbox';
import { engineOf, readLedger } from '@oncommit/outbox/internal';
import { formatDuration } from './wording.js';

/** One thing that keeps a delivery from moving, and what to do about it. */
export interface Obstacle {
  readonly kind: 'dead' | 'paused' | 'unattended' | 'blocked' | 'queued' | 'scheduled' | 'limited';
  readonly message: string;
  /** The delivery that it waits for. */
  readonly deliveryId?: string;
}

/** Why a delivery is not moving. Empty if nothing is in its way. */
export async function diagnose(outbox: Outbox, delivery: DeliveryRecord): Promise<Obstacle[]> {
  const { status } = delivery;
  if (status === 'completed' || status === 'cancelled') return [];
  const own = status === 'dead' ? [death(delivery)] : status === 'pending' ? await waits(outbox, delivery) : [];
  return [...own, ...(await listenerObstacles(outbox, delivery.listener, status === 'pending'))];
}

function death({ holdsKey, key }: DeliveryRecord): Obstacle {
  const holding = holdsKey && key !== undefined ? ' Later deliveries with its key wait until you do.' : '';
  return {
    kind: 'dead',
    message: `It will not run again by itself. Fix the cause and retry it, or cancel it.${holding}`,
  };
}

async function waits(outbox: Outbox, delivery: DeliveryRecord): Promise<Obstacle[]> {
  const { key, dueAt, attempts } = delivery;
  const found: Obstacle[] = [];
  const line =
    key === undefined ? [] : await outbox.find({ ...lineOf(outbox, delivery), status: ['dead', 'running'], limit: 20 });
  const ahead = line.find(({ holdsKey, status }) => holdsKey || status === 'running');
  if (ahead?.holdsKey) {
    const message = `Its key is held by the dead delivery ${ahead.id}. Retry or cancel that one.`;
    found.push({ kind: 'blocked', message, deliveryId: ahead.id });
  } else if (key !== undefined) {
    const earlier = ahead ?? (await retryingBefore(outbox, delivery));
    const message = `It takes its turn after delivery ${earlier?.id}, which has the same key.`;
    if (earlier) found.push({ kind: 'queued', message, deliveryId: earlier.id });
  }
  const wait = dueAt.getTime() - Date.now();
  if (wait >= 1000) {
    const what = attempts > 0 ? 'Its next attempt' : 'It was delayed, and';
    found.push({ kind: 'scheduled', message: `${what} is due in ${formatDuration(wait)}. Retry it to run it now.` });
  }
  return found;
}

/** An earlier delivery that has failed holds its key back until its next attempt. */
async function retryingBefore(outbox: Outbox, delivery: DeliveryRecord): Promise<DeliveryRecord | undefined> {
  const earlier = await outbox.find({
    ...lineOf(outbox, delivery),
    status: 'pending',
    before: delivery.id,
    limit: 100,
  });
  return earlier.findLast(({ attempts }) => attempts > 0);
}

/** Another tenant's deliveries may have the same key, and are in a line of their own. */
function lineOf(outbox: Outbox, { listener, key, tenant, unadopted }: DeliveryRecord): DeliveryFilter {
  if (unadopted || !engineOf(outbox).operations.tenants.areStored) return { listener, key, unadopted };
  return { listener, key, tenant: tenant ?? null };
}

/** Asks the registry, since `stats()` would count every delivery to tell the same. */
export async function listenerObstacles(outbox: Outbox, listener: string, isPending: boolean): Promise<Obstacle[]> {
  const { registry, permits } = engineOf(outbox).store;
  const found: Obstacle[] = [];
  const recorded = (await registry.listeners()).find(({ id }) => id === listener);
  if (recorded?.paused) {
    found.push({ kind: 'paused', message: `The listener ${listener} is paused. Resume it.` });
  }
  if (!(await registry.relays()).some(({ expired, listeners }) => !expired && Object.hasOwn(listeners, listener))) {
    const message = `No running instance listens for ${listener}. Start one that has its code and a relay.`;
    found.push({ kind: 'unattended', message });
  }
  const mayBeLimited = found.length === 0 && isPending && recorded?.traits?.limited;
  if (mayBeLimited && (await readLedger(permits, listener)).holding) {
    const message = `The listener ${listener} has reached its limit. What is due goes on by itself as there is room.`;
    found.push({ kind: 'limited', message });
  }
  return found;
}
