import { decodeValue } from '@oncommit/outbox/internal';
import type { Services } from '../execution/parts.js';
import type { Timing } from '../journal/deliveries.js';
import type { NewRun } from '../store/store.js';

/** Stores a run and the delivery that starts it, in the current transaction. False if its id is taken. */
export async function startRun(
  { store, deliveries }: Pick<Services, 'store' | 'deliveries'>,
  run: NewRun,
  later?: Timing,
): Promise<boolean> {
  const isNew = await store.runs.insert(run, later ? 'waiting' : 'running');
  if (isNew) await deliveries.start(run, decodeValue(run.input), later);
  return isNew;
}
