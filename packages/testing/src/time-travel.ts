import { inTenant } from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';

const PAGE = 1000;

/** Stops at each due time on the way, so that a retry or a timer which sets the next one runs that too. */
export async function travel(outbox: Outbox, milliseconds: number): Promise<void> {
  const engine = engineOf(outbox);
  const destination = engine.clockOffset + milliseconds;
  for (;;) {
    // Read before the drain: what falls due while it ends must still count as ahead.
    const now = Date.now() + engine.clockOffset;
    await outbox.drain();
    if (engine.clockOffset >= destination) return;
    const untilDue = (await inTenant(undefined, () => nextDueTime(outbox, now))) - now + 1;
    // Each span of a rate starts where the last one ended, so a step that went too far would add up.
    const untilOpen = (await engine.store.permits.nextOpening(now)) - Date.now() - engine.clockOffset;
    await engine.advanceTime(Math.max(0, Math.min(destination - engine.clockOffset, untilDue, untilOpen)));
  }
}

async function nextDueTime(outbox: Outbox, now: number): Promise<number> {
  let next = Infinity;
  let before: string | undefined;
  do {
    const page = await outbox.find({ status: 'pending', limit: PAGE, before });
    // What is due already, and still there after a drain, is paused or held back by its key.
    for (const { dueAt } of page) if (dueAt && dueAt.getTime() >= now) next = Math.min(next, dueAt.getTime());
    before = page[PAGE - 1]?.id;
  } while (before !== undefined);
  return next;
}
