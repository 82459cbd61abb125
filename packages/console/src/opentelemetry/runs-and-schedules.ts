import { RunInspector } from '@oncommit/durable/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import type { Meter } from '@opentelemetry/api';
import { SharedCount } from '../operations/shared-count.js';
import { SharedStats } from '../operations/shared-stats.js';
import { observe } from './observe.js';

const UNFINISHED = ['running', 'waiting', 'undoing', 'stuck'] as const;

/** Reports runs by function, and schedules as a whole, since their ids may be users'. Returns a function that stops it. */
export function observeRunsAndSchedules(outbox: Outbox, meter: Meter): () => void {
  const gauge = (name: string, unit: string, description: string): ReturnType<Meter['createObservableGauge']> =>
    meter.createObservableGauge(`oncommit.${name}`, { unit, description });
  const runs = gauge('durable.runs.unfinished', '{run}', 'Runs that have not ended.');
  const count = gauge('schedule.count', '{schedule}', 'Schedules, declared or made at run time.');
  const lag = gauge('schedule.lag', 's', 'How late the next tick of the schedule that is furthest behind is.');
  const inspector = new RunInspector(engineOf(outbox));
  const unfinished = new SharedCount(() => inspector.count({ statuses: UNFINISHED }));

  return observe(meter, [runs, count, lag], async (result) => {
    const { functions = [], schedules } = await SharedStats.of(outbox).read();
    if (schedules) {
      result.observe(count, schedules.count);
      result.observe(lag, (schedules.late[0]?.lag ?? 0) / 1000);
    }
    const counts = functions.length > 0 ? await unfinished.read(undefined) : [];
    for (const { name } of functions) {
      for (const status of UNFINISHED) {
        const value = counts.find((each) => each.fn === name && each.status === status)?.count ?? 0;
        result.observe(runs, value, { 'oncommit.durable.function': name, 'oncommit.durable.status': status });
      }
    }
  });
}
