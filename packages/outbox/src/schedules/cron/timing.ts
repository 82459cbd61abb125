import { Cron } from './cron.js';

/** What every schedule takes. */
export interface TimingOptions {
  /** Names the schedule in the database, so it must stay the same. */
  id: string;
  /** An IANA name, such as `'Europe/Berlin'`. Default `'UTC'`. */
  timeZone?: string;
  /** Which ticks run after downtime. `'once'`, the default, runs the latest, and `'all'` the latest 1,000 in order. */
  missed?: 'once' | 'all' | 'skip';
  /** What a tick does while an earlier one is unfinished. Default `'queue'`: it waits. */
  overlap?: 'queue' | 'skip' | 'allow';
}

/** When a schedule ticks, checked and with its defaults. */
export interface Timing extends Readonly<Required<TimingOptions>> {
  readonly cron: string;
}

export const TIMING_OPTIONS = 'id timeZone missed overlap';

export function timingOf(cron: string, options: TimingOptions, label: string): Timing {
  const { id, timeZone = 'UTC', missed = 'once', overlap = 'queue' } = options;
  checkChoice(`The missed of ${label}`, missed, ['once', 'all', 'skip']);
  checkChoice(`The overlap of ${label}`, overlap, ['queue', 'skip', 'allow']);
  const timing = { id, cron, timeZone, missed, overlap };
  new Cron(timing, label);
  return timing;
}

export function labelOf(id: string): string {
  return `the schedule ${JSON.stringify(id.slice(0, 100))}`;
}

function checkChoice(option: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw new TypeError(`${option} must be one of '${choices.join("', '")}'. Got ${String(value)}.`);
}
