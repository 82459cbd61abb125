// What the driver, the producer and the workers agree on.
import { defineEvent } from '@oncommit/core';
import { defineDurableFunction } from '@oncommit/durable';

export const Transfer = defineDurableFunction<any, any>('transfer');
export const Approved = defineEvent<any>('approved');
export const Refused = defineEvent<any>('refused');
export const Debited = defineEvent<any>('debited');

export const ACCOUNTS = 50;
/** The account that collects the fees. */
export const HOUSE = 0;
export const FEE = 1;

/**
 * What can become of a transfer: how common it is, what the producer sends it after its start, and how it may end. A
 * failure is given by its error's message.
 */
export const FATES = {
  approved: { weight: 6, sends: ['approve'], ends: ['completed'] },
  'approved ahead of its start': { weight: 1, early: ['approve'], ends: ['completed'] },
  'started twice': { weight: 1, sends: ['start', 'approve'], ends: ['completed'] },
  'approved near its deadline': { weight: 1, sends: ['approve'], wait: 200, ends: ['completed', 'No answer'] },
  'approved and cancelled': { weight: 3, sends: ['approve', 'cancel'], ends: ['completed', 'cancelled'] },
  cancelled: { weight: 1, sends: ['cancel'], ends: ['cancelled'] },
  refused: { weight: 1, sends: ['refuse'], ends: ['Refused'] },
  unanswered: { weight: 1, wait: 200, ends: ['No answer'] },
  declined: { weight: 1, ends: ['Declined'] },
  'failing at the end': { weight: 2, sends: ['approve'], ends: ['Failed at the end'] },
};

export function planTransfers(count, random) {
  const below = (limit) => Math.floor(random() * limit);
  const fates = Object.entries(FATES).flatMap(([fate, { weight }]) => Array(weight).fill(fate));
  return Array.from({ length: count }, (_, id) => ({
    id,
    fate: fates[id % fates.length],
    from: 1 + below(ACCOUNTS),
    to: 1 + below(ACCOUNTS),
    cents: 2 + below(10_000),
    /** How long each step lingers, in milliseconds, so that faults find steps in the middle. */
    linger: below(30),
    /** The debit and its undo each throw once, after their writes. */
    stumbles: random() < 0.15,
  }));
}

/** The producer's requests for these transfers, mixed, with each transfer's own in their order. */
export function requestsFor(transfers, random) {
  const requests = transfers.flatMap((transfer) => {
    const { early = [], sends = [] } = FATES[transfer.fate];
    let at = random();
    return [...early, 'start', ...sends].map((action) => ({ at: (at += random()), action, transfer }));
  });
  return requests.sort((a, b) => a.at - b.at).map(({ action, transfer }) => ({ action, transfer }));
}
