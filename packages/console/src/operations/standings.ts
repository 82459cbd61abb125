import { inTenant } from '@oncommit/core/internal';
import type { EntityId, WorkflowDefinition, WorkflowEngine } from '@oncommit/workflow';
import { operatorView, type Standing } from '@oncommit/workflow/internal';

interface Named {
  readonly id: EntityId;
  readonly tenant?: string | undefined;
}

/** Reads each entity under its own tenant. The result is in the same order, with undefined for one that is gone. */
export async function standingsOf(
  engine: WorkflowEngine,
  flow: WorkflowDefinition,
  entities: readonly Named[],
): Promise<(Standing | undefined)[]> {
  const view = await operatorView(engine, flow);
  const found = new Map<string | undefined, Map<string, Standing>>();
  for (const tenant of new Set(entities.map((entity) => entity.tenant))) {
    const ids = new Set(entities.filter((entity) => entity.tenant === tenant).map(({ id }) => id));
    const standings = await inTenant(tenant, () => view.standings([...ids]));
    found.set(tenant, new Map(standings.map((standing) => [String(standing.id), standing])));
  }
  return entities.map(({ id, tenant }) => found.get(tenant)?.get(String(id)));
}

/** The id of a workflow's durable listener. */
export function listenerOf({ name }: WorkflowDefinition): string {
  return `workflow:${name}`;
}
