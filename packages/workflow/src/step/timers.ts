import { isDate } from 'node:util/types';
import type { DatedTimer, Transition } from '../definition/chart.js';
import { quote } from '../errors.js';
import type { Timer, Visit } from './instance.js';
import type { Run } from './run.js';

/** Starts those timers of the current state that the visit does not have, and stores the visit. */
export async function startTimers(run: Run, visit: Visit): Promise<void> {
  const { instance, state } = run;
  const timers = [...visit.timers];
  const start = async (timer: Timer, due: number | Date, isDue: boolean): Promise<void> => {
    await instance.schedule({ kind: 'timer', visit: visit.token, ...timer, chain: isDue ? run.chain + 1 : 0 }, due);
    timers.push({ ...timer, fired: false });
  };

  for (const after of state.timers) {
    if (visit.timers.some((timer) => isSameTimer(timer, { after }))) continue;
    await start({ after }, Math.max(0, visit.enteredAt + after - instance.now()), after === 0);
  }
  const unasked = state.datedTimers.filter(({ name }) => !visit.timers.some(({ at }) => at?.includes(name)));
  for (const [time, at] of await byTime(run, unasked)) {
    // One that gave no time counts as fired, so that it is not asked again.
    if (time === undefined) timers.push({ after: 0, at, fired: true });
    else await start({ after: time - visit.enteredAt, at }, new Date(time), time <= instance.now());
  }
  run.visit = { ...visit, timers };
  await instance.setVisit(run.visit);
}

export function isSameTimer(a: Timer, b: Timer): boolean {
  return a.after === b.after && a.at?.[0] === b.at?.[0];
}

/** Whether the transition is one of those that the timer tries. */
export function isTimerOf({ after, at }: Transition, timer: Timer): boolean {
  return timer.at ? at !== undefined && timer.at.includes(at.name) : after === timer.after;
}

/** The timers' names under their times. Transitions with one time are alternatives, as those with one `after` are. */
async function byTime(run: Run, timers: readonly DatedTimer[]): Promise<Map<number | undefined, string[]>> {
  const { id, entity, label } = run.instance;
  const names = new Map<number | undefined, string[]>();
  for (const { name, timeOf } of timers) {
    const date = (await timeOf({ workflow: run.chart.name, id, entity })) ?? undefined;
    if (date !== undefined && (!isDate(date) || Number.isNaN(date.getTime()))) {
      throw new TypeError(
        `${label} cannot start a timer in ${quote(run.state.name)}: \`at\` must give a valid Date, or null for none.`,
      );
    }
    names.set(date?.getTime(), [...(names.get(date?.getTime()) ?? []), name]);
  }
  return names;
}
