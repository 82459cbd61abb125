import { EventSubscriber, type EntitySubscriberInterface, type UpdateEvent } from 'typeorm';
import { Chart } from '../definition/chart.js';
import { IllegalStateChangeError, quote } from '../errors.js';
import { stateFieldsOf } from '../stores/state-fields.js';

/** The entities that a step is saving. A step may do what no transition does, as `reset` shows. */
export const savedBySteps = new WeakSet<object>();

/** Add it to a DataSource's `subscribers`. It refuses a `save()` that changes a `@StateColumn` as no transition does. */
@EventSubscriber()
export class StateChangeSubscriber implements EntitySubscriberInterface {
  beforeUpdate({ entity, databaseEntity, metadata }: UpdateEvent<Record<string, unknown>>): void {
    if (!entity || !databaseEntity || savedBySteps.has(entity) || typeof metadata.target !== 'function') return;
    for (const [field, flow] of stateFieldsOf(metadata.target.prototype)) {
      const [stored, wanted] = [databaseEntity[field], entity[field]];
      if (wanted === undefined || String(wanted) === String(stored)) continue;
      const chart = new Chart(flow);
      const [from, to] = [chart.find(stored), chart.find(wanted)];
      const targets = [from?.name, ...(from?.transitions.flatMap(({ to, onError }) => [to, onError]) ?? [])];
      if (to && targets.some((target) => target !== undefined && chart.find(target) === to)) continue;
      throw new IllegalStateChangeError(
        `save() cannot change ${metadata.name}.${field} from ${quote(stored)} to ${quote(wanted)}: the workflow ` +
          `${quote(flow.name)} has no such transition. Send it an event, or use reset().`,
      );
    }
  }
}
