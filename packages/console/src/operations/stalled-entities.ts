import type { DeliveryRecord, Outbox } from '@oncommit/outbox';
import type { WorkflowDefinition, WorkflowEngine } from '@oncommit/workflow';
import { messageOf } from '../errors.js';
import { stalledBy, stepName } from './entity-waits.js';
import type { CountedStats } from './shared-stats.js';
import { listenerOf, standingsOf } from './standings.js';

/** An entity that needs attention. Without `entityId`, it stands for those of the workflow that are not named. */
export interface Stall {
  readonly kind: 'stalled';
  readonly listener: string;
  readonly workflow: string;
  readonly entityId?: string;
  readonly tenant?: string | undefined;
  readonly message: string;
}

/** For each workflow and search: how many entities are named, how many are read, and how many deliveries. */
const MOST = { named: 5, entities: 100, deliveries: 10_000 };
const BATCH = { entities: 20, deliveries: 1000 };

/** Finds the entities whose auto step or timer was cancelled, and that have no other. */
export class StalledEntities {
  private readonly searches = new WeakMap<Date, Promise<Stall[]>>();
  /**
   * The cancelled deliveries whose entities have moved on. They never matter again, so each search gets further than
   * the one before.
   */
  private readonly harmless = new Set<string>();

  constructor(
    private readonly engine: WorkflowEngine | undefined,
    private readonly outbox: Outbox,
  ) {}

  /** It searches once for each count of the deliveries, and only where that found cancelled ones. */
  find({ countedAt, listeners }: CountedStats): Promise<Stall[]> {
    const search = this.searches.get(countedAt) ?? this.searchAll(listeners);
    this.searches.set(countedAt, search);
    return search;
  }

  private async searchAll(listeners: CountedStats['listeners']): Promise<Stall[]> {
    const { engine } = this;
    const found: Stall[] = [];
    if (this.harmless.size > 10 * MOST.deliveries) this.harmless.clear();
    for (const flow of engine?.workflows() ?? []) {
      if (!engine || !listeners.some(({ id, cancelled }) => id === listenerOf(flow) && cancelled > 0)) continue;
      // A store that fails must not take the rest of the overview with it.
      const failed = (error: unknown): Stall[] => [
        stall(flow, `${flow.name} has cancelled steps, whose entities could not be read: ${messageOf(error)}`),
      ];
      found.push(...(await this.search(engine, flow).catch(failed)));
    }
    return found;
  }

  private async search(engine: WorkflowEngine, flow: WorkflowDefinition): Promise<Stall[]> {
    const { steps, more } = await this.cancelledSteps(flow);
    const found: Stall[] = [];
    for (let start = 0; start < steps.length; start += BATCH.entities) {
      const batch = steps.slice(start, start + BATCH.entities);
      const entities = batch.map(({ key = '', tenant }) => ({ id: key, tenant }));
      for (const [index, entity] of (await standingsOf(engine, flow, entities)).entries()) {
        const step = batch[index] as DeliveryRecord;
        if (!entity || entity.stale.some(({ id }) => id === step.id)) this.harmless.add(step.id);
        if (!entity || stalledBy(entity)?.id !== step.id) continue;
        if (found.length === MOST.named)
          return [...found, stall(flow, `More entities of ${flow.name} are stalled by a cancelled step.`)];
        const message = `${flow.name} ${step.key} is stalled in ${entity.state}: its ${stepName(step)} was cancelled.`;
        found.push({ ...stall(flow, message), entityId: step.key, tenant: step.tenant });
      }
    }
    return more ? [...found, stall(flow, `${flow.name} has more cancelled steps than have been checked.`)] : found;
  }

  /** The newest that are not known to be harmless. */
  private async cancelledSteps(flow: WorkflowDefinition): Promise<{ steps: DeliveryRecord[]; more: boolean }> {
    const steps: DeliveryRecord[] = [];
    const filter = { listener: listenerOf(flow), status: 'cancelled', limit: BATCH.deliveries } as const;
    for (let read = 0, before: string | undefined; read < MOST.deliveries; read += BATCH.deliveries) {
      const page = await this.outbox.find({ ...filter, before });
      const isStep = ({ name }: DeliveryRecord): boolean => name === 'workflow:auto' || name === 'workflow:timer';
      steps.push(...page.filter((step) => isStep(step) && !step.unadopted && !this.harmless.has(step.id)));
      if (steps.length > MOST.entities) break;
      if (page.length < BATCH.deliveries) return { steps, more: false };
      before = page.at(-1)?.id;
    }
    return { steps: steps.slice(0, MOST.entities), more: true };
  }
}

function stall(flow: WorkflowDefinition, message: string): Stall {
  return { kind: 'stalled', listener: listenerOf(flow), workflow: flow.name, message };
}
