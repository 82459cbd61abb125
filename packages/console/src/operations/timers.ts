/** Whose timer a delivery is. `delay` is any other delivery that was published for later. */
export type TimerKind = 'workflow' | 'schedule' | 'run' | 'delay';

const KINDS = new Map<string, TimerKind>([
  ['workflow:timer', 'workflow'],
  ['oncommit.timer', 'schedule'],
  ['oncommit.wake', 'run'],
  ['oncommit.deadline', 'run'],
]);

/** The kind of the deliveries that have this event name. Undefined unless it is one of oncommit's own timers. */
export function timerKindOf(name: string): TimerKind | undefined {
  return KINDS.get(name);
}
