import { readLedger } from '../limits/ledger.js';
import type { Store } from '../store/store.js';

/** The listeners at their limit. All that they could claim waits for it, which is not so if no one would claim it. */
export async function holdingListeners({ registry, permits }: Pick<Store, 'registry' | 'permits'>): Promise<string[]> {
  const limited = (await registry.listeners()).filter(({ traits, paused }) => traits?.limited && !paused);
  const relays = limited.length > 0 ? (await registry.relays()).filter(({ expired }) => !expired) : [];
  const holding: string[] = [];
  for (const { id } of limited) {
    const isAttended = relays.some(({ listeners }) => Object.hasOwn(listeners, id));
    if (isAttended && (await readLedger(permits, id)).holding) holding.push(id);
  }
  return holding;
}
