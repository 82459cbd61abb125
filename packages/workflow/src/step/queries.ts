import type { EventRef } from '@oncommit/core';
import { eventName } from '../definition/chart.js';
import { chooseFor, UNKNOWN_PAYLOAD } from './choose.js';
import { toMessage } from './message.js';
import type { CanResult } from './results.js';
import type { Run } from './run.js';

/** Asks the guards. `given` is empty if the caller has no payload yet. */
export async function can(run: Run, event: EventRef, given: readonly unknown[]): Promise<CanResult> {
  const message =
    given.length > 0
      ? await toMessage(run.chart, event, given[0])
      : { event: eventName(event), payload: UNKNOWN_PAYLOAD };
  const choice = await chooseFor(run, message.event, { cause: 'event', message });
  if ('transition' in choice) return { allowed: true, reasons: [], to: choice.transition.to ?? run.state.name };
  return { allowed: false, reasons: run.state.defer.includes(message.event) ? ['deferred'] : choice.reasons };
}

export async function available(run: Run): Promise<string[]> {
  const names: string[] = [];
  for (const event of run.state.events) if ((await can(run, event, [])).allowed) names.push(event);
  return names;
}
