import type { DeliveryRecord } from '@oncommit/outbox';
import type { Engine } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { EntityNotFoundError } from '../errors.js';
import type { State } from '../state.js';
import type { Run } from '../step/run.js';
import { isSameTimer } from '../step/timers.js';
import { deferredOf, type Inspection } from './inspection.js';
import { isAutomatic, listenerId } from './names.js';
import type { Scheduled } from './stored-instance.js';
import type { StoredWorkflow } from './stored-workflow.js';

/** An entity, and the part that each of its unfinished or cancelled deliveries plays. The lists are oldest first. */
export interface Standing {
  /** As the store spells it. */
  readonly id: EntityId;
  readonly state: State;
  readonly known: boolean;
  readonly final: boolean;
  /** The events that have a transition in its state. */
  readonly events: readonly string[];
  /** Its state has timers or an auto step, but no step brought it there, so none was started. */
  readonly unstarted: boolean;
  /** Its state has an auto step. */
  readonly auto: boolean;
  /** The timers and auto steps of this stay in the state. */
  readonly steps: readonly DeliveryRecord[];
  /** Those of earlier stays, which do nothing if they run. */
  readonly stale: readonly DeliveryRecord[];
  /** Triggers, and deferred events that were handed to the outbox. */
  readonly triggers: readonly DeliveryRecord[];
  readonly deferred: Inspection['deferred'];
}

const MOST_DELIVERIES = 1000;

/** Leaves out the entities that do not exist. */
export async function standingsOf(workflow: StoredWorkflow, ids: readonly EntityId[]): Promise<Standing[]> {
  const { outbox, definition } = workflow.context;
  const entities: Pending[] = [];
  for (const id of ids) {
    try {
      entities.push(await workflow.query(id, (run) => read(run, outbox)));
    } catch (error) {
      if (!(error instanceof EntityNotFoundError)) throw error;
    }
  }
  // No index finds these by key on every database, so one search serves all the entities.
  const ended = await outbox.operations.findByKeys(
    { ...ownDeliveries(outbox, definition.name), status: ['dead', 'cancelled'] },
    entities.map(({ key }) => key),
    MOST_DELIVERIES * entities.length,
  );
  return entities.map(({ key, complete }) => complete(ended.filter((delivery) => delivery.key === key)));
}

/** With no tenant, an entity's deliveries are those that have none. */
export function ownDeliveries(outbox: Engine, workflow: string): { listener: string; tenant?: string | null } {
  const { tenancy } = outbox.database.runtime;
  return { listener: listenerId(workflow), tenant: tenancy && (tenancy.tenant ?? null) };
}

/** An entity that has been read, but for its dead and cancelled deliveries. */
interface Pending {
  readonly key: string;
  complete(this: void, ended: readonly DeliveryRecord[]): Standing;
}

async function read(run: Run, outbox: Engine): Promise<Pending> {
  const { instance, chart } = run;
  const key = String(instance.id);
  const node = chart.find(instance.state);
  const visit = await run.currentVisit();
  const deferred = await deferredOf(run);
  const filter = { ...ownDeliveries(outbox, chart.name), key, limit: MOST_DELIVERIES };
  const live = await outbox.operations.find({ ...filter, status: ['pending', 'running'] });
  const isCurrent = ({ payload }: DeliveryRecord): boolean => {
    const wakeup = payload as Scheduled;
    if (wakeup.kind === 'event' || wakeup.visit !== visit?.token) return false;
    return wakeup.kind === 'auto' || visit.timers.some((timer) => !timer.fired && isSameTimer(timer, wakeup));
  };
  const complete = (ended: readonly DeliveryRecord[]): Standing => {
    // One that ended between the two searches is in both.
    const byId = new Map([...live, ...ended].map((delivery) => [delivery.id, delivery]));
    const all = [...byId.values()].sort((a, b) => Number(a.id) - Number(b.id));
    return {
      id: instance.id,
      state: node?.name ?? (instance.state as State),
      known: node !== undefined,
      final: node?.final ?? false,
      events: node?.events ?? [],
      unstarted: !visit && (node?.auto === true || node?.hasTimers === true),
      auto: node?.auto ?? false,
      steps: all.filter((delivery) => isAutomatic(delivery) && isCurrent(delivery)),
      stale: all.filter((delivery) => isAutomatic(delivery) && !isCurrent(delivery)),
      triggers: all.filter((delivery) => !isAutomatic(delivery)),
      deferred,
    };
  };
  return { key, complete };
}
