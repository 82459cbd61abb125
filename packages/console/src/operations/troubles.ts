import { runListenerOf } from '@oncommit/durable/internal';
import type { ListenerStats, OutboxStats } from '@oncommit/outbox';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { MOST_LATE, type LateSchedule, type RunsAndSchedules } from './runs-and-schedules.js';
import { counted, formatDuration } from './wording.js';

/** When a backlog counts as trouble. */
export interface TroubleLimits {
  /** How long the oldest due delivery of a listener that is not paused may have waited, and how late a schedule may be. Default `'5m'`. */
  maxLag?: Duration;
  /** How many dead deliveries a listener may have. Default 0. */
  maxDead?: number;
  /** How many stuck runs a durable function may have. Default 0. */
  maxStuck?: number;
}

export interface Trouble {
  readonly kind: 'dead' | 'unattended' | 'lag' | 'stuck' | 'overdue';
  readonly listener: string;
  /** The durable function whose runs are stuck. */
  readonly function?: string;
  readonly message: string;
}

export function checkLimits({
  maxLag = '5m',
  maxDead = 0,
  maxStuck = 0,
}: TroubleLimits): Record<keyof TroubleLimits, number> {
  for (const [name, count] of Object.entries({ maxDead, maxStuck })) {
    if (typeof count === 'number' && count >= 0) continue;
    throw new TypeError(`${name} must be a number, 0 or more. Got ${String(count)}.`);
  }
  return { maxLag: toMilliseconds(maxLag, 'maxLag'), maxDead, maxStuck };
}

/** The problems that need an operator. The page, `status --check` and the health indicator all report these. */
export function troublesOf(stats: OutboxStats & RunsAndSchedules, limits: TroubleLimits): Trouble[] {
  return [...troublesOfListeners(stats, limits), ...stuckRuns(stats, limits), ...lateSchedules(stats, limits)];
}

export function overdueAmong({ schedules }: RunsAndSchedules, limits: TroubleLimits): LateSchedule[] {
  const { maxLag } = checkLimits(limits);
  return schedules?.late.filter(({ lag }) => lag > maxLag) ?? [];
}

function stuckRuns({ functions = [] }: RunsAndSchedules, limits: TroubleLimits): Trouble[] {
  const { maxStuck } = checkLimits(limits);
  return functions
    .filter(({ stuck }) => stuck > maxStuck)
    .map(({ name, stuck }) => {
      const message = `${name} has ${stuck.toLocaleString('en')} stuck ${stuck === 1 ? 'run' : 'runs'}.`;
      return { kind: 'stuck', listener: runListenerOf(name), function: name, message };
    });
}

/** It names no schedule, since their ids may be users', and a health endpoint is often public. */
function lateSchedules(stats: RunsAndSchedules, limits: TroubleLimits): Trouble[] {
  const overdue = overdueAmong(stats, limits);
  const [worst] = overdue;
  if (!worst) return [];
  const some = `${overdue.length}${overdue.length === MOST_LATE ? ' or more' : ''} schedules are up to`;
  const message = `${overdue.length === 1 ? '1 schedule is' : some} ${formatDuration(worst.lag)} overdue.`;
  return [{ kind: 'overdue', listener: worst.timer, message }];
}

function troublesOfListeners({ listeners }: OutboxStats, limits: TroubleLimits): Trouble[] {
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
