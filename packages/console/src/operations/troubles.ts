import type { ListenerStats, OutboxStats } from '@oncommit/outbox';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { counted, formatDuration } from './wording.js';

/** When a backlog counts as trouble. */
export interface TroubleLimits {
  /** How long the oldest due delivery of a listener that is not paused may have waited. Default `'5m'`. */
  maxLag?: Duration;
  /** How many dead deliveries a listener may have. Default 0. */
  maxDead?: number;
}

export interface Trouble {
  readonly kind: 'dead' | 'unattended' | 'lag';
  readonly listener: string;
  readonly message: string;
}

export function checkLimits({ maxLag = '5m', maxDead = 0 }: TroubleLimits): { maxLag: number; maxDead: number } {
  if (typeof maxDead === 'number' && maxDead >= 0) return { maxLag: toMilliseconds(maxLag, 'maxLag'), maxDead };
  throw new TypeError(`maxDead must be a number, 0 or more. Got ${String(maxDead)}.`);
}

/** The problems that need an operator. The page, `status --check` and the health indicator all report these. */
export function troublesOf({ listeners }: OutboxStats, limits: TroubleLimits): Trouble[] {
  const { maxLag, maxDead } = checkLimits(limits);
  return listeners.flatMap((listener) => {
    const { id, dead, pending, running, attended, paused, oldestAge } = listener;
    const found: Trouble[] = [];
    const add = (kind: Trouble['kind'], message: string): number => found.push({ kind, listener: id, message });
    if (dead > maxDead) add('dead', describeDead(listener));
    if (!attended && pending + running > 0) {
      add('unattended', `${id} has ${counted(pending + running, 'delivery')}, and no running instance listens for it.`);
    }
    if (!paused && oldestAge > maxLag) add('lag', `${id} is ${formatDuration(oldestAge)} behind.`);
    return found;
  });
}

function describeDead({ id, dead, blockedKeys }: ListenerStats): string {
  const blocking = blockedKeys > 0 ? `, blocking ${counted(blockedKeys, 'key')}` : '';
  return `${id} has ${counted(dead, 'dead delivery')}${blocking}.`;
}
