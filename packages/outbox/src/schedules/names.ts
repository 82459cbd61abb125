/** The event name of a `@DurableCron`'s deliveries. */
export const TICK = 'oncommit.tick';
/** The event name of the delivery that waits for a schedule's next tick. */
export const TIMER = 'oncommit.timer';
/** The listener of the timers of all schedules that were made at run time. Any relay can run it. */
export const SHARED_TIMERS = 'oncommit.timers';

/** A `@DurableCron` has a listener of its own for its timer, so the timer runs only where the method's code is. */
export function timerListenerOf({ id, event }: { id: string; event: string | null }): string {
  return event === null ? `${TIMER}:${id}` : SHARED_TIMERS;
}

export function isTimerListener(id: string): boolean {
  return id === SHARED_TIMERS || id.startsWith(`${TIMER}:`);
}
