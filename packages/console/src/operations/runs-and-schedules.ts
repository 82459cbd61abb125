import { RunInspector } from '@oncommit/durable/internal';
import type { Outbox, OutboxStats } from '@oncommit/outbox';
import { engineOf, isTimerListener } from '@oncommit/outbox/internal';

export const MOST_LATE = 100;

export interface LateSchedule {
  readonly id: string;
  readonly tenant?: string;
  /** The listener of its timer. */
  readonly timer: string;
  /** Milliseconds since its next tick fell due. */
  readonly lag: number;
}

/** What may be wrong with runs and schedules while every delivery is well. Each is left out where it is not used. */
export interface RunsAndSchedules {
  readonly functions?: readonly { readonly name: string; readonly stuck: number }[];
  /** `late` has those that are furthest behind and not paused. */
  readonly schedules?: { readonly count: number; readonly late: readonly LateSchedule[] };
}

/** The listeners say which of the two an application uses, so one that uses neither is sent no statement. */
export async function countRunsAndSchedules(outbox: Outbox, { listeners }: OutboxStats): Promise<RunsAndSchedules> {
  const engine = engineOf(outbox);
  const ids = listeners.map(({ id }) => id);
  const inspector = new RunInspector(engine);
  const names = await inspector.functionsAmong(ids);
  const stuck = names.length > 0 ? await inspector.count({ statuses: ['stuck'] }) : [];
  const functions = [...new Set([...names, ...stuck.map(({ fn }) => fn)])].map((name) => ({
    name,
    stuck: stuck.find(({ fn }) => fn === name)?.count ?? 0,
  }));
  const census = ids.some(isTimerListener) ? await engine.schedules.census(MOST_LATE) : undefined;
  const isPaused = ({ timer }: LateSchedule): boolean => listeners.some(({ id, paused }) => paused && id === timer);
  return {
    ...(functions.length > 0 && { functions }),
    ...(census && { schedules: { count: census.count, late: census.late.filter((each) => !isPaused(each)) } }),
  };
}
