import { prefixOf } from '@oncommit/outbox/internal';
import { eventName } from '../definition/chart.js';
import type { WorkflowDefinition } from '../definition/define-workflow.js';
import type { EntityId } from '../definition/step.js';
import { standingsOf, type Standing } from './standing.js';
import { valueAt } from './trigger.js';
import type { WorkflowEngine } from './workflow-engine.js';

/** What the console knows of a workflow beyond the public API. */
export interface OperatorView {
  standings(ids: readonly EntityId[]): Promise<Standing[]>;
  /** What a payload has where the triggers that bring its event look for the entity's id. */
  idsIn(event: string, payload: unknown): { path: string; id: unknown }[];
  /** How many entries `rejections` would list. */
  countRejections(): Promise<number>;
}

export async function operatorView({ registry }: WorkflowEngine, flow: WorkflowDefinition): Promise<OperatorView> {
  const workflow = await registry.get(flow);
  return {
    standings: (ids) => standingsOf(workflow, ids),
    idsIn: (name, given) =>
      registry
        .triggersOf(flow)
        // A path leads into the published payload, which the entity gets only if the trigger does not make another.
        .filter(
          ({ event, send = event, payload }) => eventName(send) === name && (!payload || eventName(event) === name),
        )
        .map(({ path }) => ({ path, id: valueAt(given, path) }))
        .filter(({ id }) => id !== undefined),
    countRejections() {
      const tenant = workflow.context.outbox.database.runtime.tenancy?.tenant;
      return registry.journal.countRejections({ workflow: flow.name, prefix: tenant && prefixOf(tenant) });
    },
  };
}
