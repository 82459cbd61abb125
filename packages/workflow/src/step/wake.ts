import type { Wakeup } from './instance.js';
import { choose } from './choose.js';
import { move, take } from './move.js';
import { receive } from './receive.js';
import type { Outcome } from './results.js';
import type { Candidate, Run } from './run.js';
import { isSameTimer, isTimerOf, startTimers } from './timers.js';

const STALE: Outcome = { outcome: 'rejected', reasons: ['stale'] };

/** Runs a timer, an auto step, or an event that no caller is waiting for. */
export async function wake(run: Run, wakeup: Wakeup): Promise<Outcome> {
  if (wakeup.kind === 'event') return receive(run, wakeup.message, { noCaller: true, stored: true });
  const { state } = run;
  if (!(await enterVisit(run, wakeup))) return STALE;

  const candidates = state.transitions.filter((transition) =>
    wakeup.kind === 'timer' ? isTimerOf(transition, wakeup) : transition.kind === 'auto',
  );
  const origin = { cause: wakeup.kind };
  const choice = await choose(run, candidates, origin);
  if ('transition' in choice) return take(run, choice.transition, origin);
  // A guarded auto transition whose guard refuses is ordinary. A refused timer is recorded, since it explains why an entity is stuck.
  if (wakeup.kind === 'timer' && candidates.length > 0) {
    const { name } = state;
    await run.instance.record({ from: name, to: name, event: null, cause: 'timer', outcome: 'rejected', ...choice });
  }
  return { outcome: 'rejected', ...choice };
}

/** After the last attempt: moves the entity to the transition's `onError` state, unless it has moved meanwhile. */
export async function recover(
  run: Run,
  wakeup: Wakeup,
  { transition, origin }: Candidate,
  error: unknown,
): Promise<Outcome> {
  const { state, instance } = run;
  if (wakeup.kind === 'event') {
    const { key } = wakeup.message;
    if (key !== undefined && !(await instance.claim(key))) return { outcome: 'duplicate' };
    if (String(state.name) !== String(transition.from)) throw error;
  } else if (!(await enterVisit(run, wakeup))) return STALE;

  return move(run, {
    origin: { ...origin, cause: 'error', error },
    from: state.name,
    leave: state,
    to: run.target(transition.onError as string),
    entry: { outcome: 'failed', error: String((error as Error | undefined)?.message ?? error) },
  });
}

/** Whether the wake-up belongs to the current visit. A timer is marked as fired. */
async function enterVisit(run: Run, wakeup: Exclude<Wakeup, { kind: 'event' }>): Promise<boolean> {
  const visit = await run.currentVisit();
  if (visit?.token !== wakeup.visit) return false;
  run.chain = wakeup.chain;
  if (wakeup.kind === 'auto') return true;
  if (!visit.timers.some((timer) => isSameTimer(timer, wakeup) && !timer.fired)) return false;
  const timers = visit.timers.map((timer) => (isSameTimer(timer, wakeup) ? { ...timer, fired: true } : timer));
  // This also starts the timers that a new release has added or changed since the entity came here.
  await startTimers(run, { ...visit, timers });
  return true;
}
