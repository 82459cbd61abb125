// What becomes of each kind of timer when it is run early or cancelled. The operator is told before either.
import { counted } from './format.js';

const KINDS = {
  workflow: {
    noun: ['timer of a workflow', 'timers of workflows'],
    retry: 'An entity that is still in the timer’s state takes the transition now, as if its time had run out.',
    cancel: 'An entity whose timer is cancelled does not time out, and may stay in its state for good.',
  },
  schedule: {
    noun: ['timer of a schedule', 'timers of schedules'],
    retry: 'A schedule stores only the ticks that are due, and then sets its timer again.',
    cancel: 'A schedule whose timer is cancelled stops ticking.',
  },
  run: {
    noun: ['timer of a durable run', 'timers of durable runs'],
    retry: 'A run that waits for a signal may time out now. One that sleeps goes back to sleep.',
    cancel: 'A run whose timer is cancelled does not wake up or time out.',
  },
  delay: {
    noun: ['delayed delivery', 'delayed deliveries'],
    retry: 'What was meant for later happens now.',
    cancel: 'What was meant for later never happens.',
  },
};

/** One warning for each kind in `timers`, which has a count for each. `change` is retry or cancel. */
export function warningsAbout(timers, change) {
  const present = Object.entries(KINDS).filter(([kind]) => timers[kind] > 0);
  return present.map(([kind, { noun, [change]: effect }]) => `${counted(timers[kind], ...noun)}. ${effect}`);
}

export function timersAmong(deliveries) {
  const timers = {};
  for (const delivery of deliveries) {
    const kind = delivery.timer ?? (isLater(delivery) && delivery.attempts === 0 && 'delay');
    if (kind) timers[kind] = (timers[kind] ?? 0) + 1;
  }
  return timers;
}

export function isLater({ dueAt }) {
  return new Date(dueAt) > Date.now();
}
