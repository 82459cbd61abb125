import { eventName } from '../definition/chart.js';
import type { WorkflowDefinition } from '../definition/define-workflow.js';
import type { EntityId } from '../definition/step.js';
import { standingsOf, type Standing } from './standing.js';
import type { WorkflowEngine } from './workflow-engine.js';

/** What the console knows of a workflow beyond the public API. */
export interface OperatorView {
  standings(ids: readonly EntityId[]): Promise<Standing[]>;
  /** Where the event's payload names its entity, by the triggers that bring the event. */
  idPaths(event: string): string[];
}

export async function operatorView({ registry }: WorkflowEngine, flow: WorkflowDefinition): Promise<OperatorView> {
  const workflow = await registry.get(flow);
  return {
    standings: (ids) => standingsOf(workflow, ids),
    idPaths: (name) =>
      registry
        .triggersOf(flow)
        // A path leads into the published payload, which the entity gets only if the trigger does not make another.
        .filter(
          ({ event, send = event, payload }) => eventName(send) === name && (!payload || eventName(event) === name),
        )
        .map(({ path }) => path),
  };
}
