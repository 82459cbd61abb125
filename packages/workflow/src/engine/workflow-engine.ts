import type { EventRef, InputOf } from '@oncommit/core';
import { checkPayload } from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf, prefixOf, tenantToList, whole } from '@oncommit/outbox/internal';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import type { WorkflowDefinition as Flow } from '../definition/define-workflow.js';
import type { EventOf, PayloadArguments, StateOf } from '../definition/inference.js';
import type { EntityId } from '../definition/step.js';
import { claimOf, newestFirst } from '../journal/journal.js';
import { Listing } from '../listing/listing.js';
import type { ListedEntity, ListOptions } from '../listing/page.js';
import { machineOf, type Machine } from '../machine/machine.js';
import type { MachineOptions } from '../machine/machine-options.js';
import type { Address } from '../sql/dialect.js';
import { advance, reset, start } from '../step/commands.js';
import type { HistoryEntry } from '../step/instance.js';
import { sentMessage, START_KEY } from '../step/message.js';
import { available, can } from '../step/queries.js';
import {
  accepted,
  type CanResult,
  type ResetOptions,
  type SendOptions,
  type SendResult,
  type WorkflowStatus,
} from '../step/results.js';
import type { Operation } from '../step/run.js';
import { send, type Submit } from '../step/send.js';
import { cancelFailedSteps } from './failed-steps.js';
import { inspect, type Inspection } from './inspection.js';
import { entityLabel, storedId } from './names.js';
import type { Registry } from './registry.js';
import { cancelTimers } from './stored-instance.js';

export interface HistoryOptions {
  /** How many of the latest entries. Default 1,000. */
  readonly limit?: number;
  /** The id of the oldest entry that you have, for the page before it. */
  readonly before?: string;
}

export interface RejectionOptions {
  /** Default: every workflow. */
  readonly flow?: Flow;
  /** `null` lists those with no tenant. Under a tenant, only its own are ever listed. */
  readonly tenant?: string | null;
  /** Default 100. */
  readonly limit?: number;
  /** The oldest entry that you have, for the page before it. */
  readonly before?: Pick<HistoryEntry, 'id' | 'at'>;
}

const BATCH = 1000;
const ENTRY_ID = /^\d{1,15}$/;

/** Drives the application's workflows. Each step is one transaction, `NESTED` in the caller's if there is one. */
export class WorkflowEngine {
  /** @internal */
  readonly registry: Registry;

  /** @internal */
  constructor(
    registry: Registry,
    private readonly outbox: Outbox,
  ) {
    this.registry = registry;
  }

  /** Given the entity's type, as in `start<typeof flow, Order>(flow, fields)`, the compiler checks the fields. */
  start<F extends Flow, Entity extends object>(
    flow: F,
    fields: NoInfer<Partial<Entity>>,
  ): Promise<SendResult<StateOf<F>>>;
  /**
   * Enters the initial state: hooks, timers, auto steps. Given fields in place of an id, it creates the entity first.
   * A second start answers `duplicate`.
   */
  start<F extends Flow>(flow: F, entity: EntityId | object): Promise<SendResult<StateOf<F>>>;
  async start(flow: Flow, entity: EntityId | object): Promise<SendResult> {
    const workflow = await this.registry.get(flow);
    return typeof entity === 'object' && entity
      ? workflow.create(entity)
      : workflow.step({ id: entity, cause: 'start', operation: start, first: claimOf(START_KEY) });
  }

  /** Applies an event. A refusal is a result; a handler's error rolls the step back, and is thrown. */
  async send<F extends Flow, Event extends EventOf<F>>(
    flow: F,
    id: EntityId,
    event: Event,
    ...[payload, options]: PayloadArguments<Event, [options?: SendOptions]>
  ): Promise<SendResult<StateOf<F>>> {
    const workflow = await this.registry.get(flow);
    const message = await sentMessage(workflow.behaviour.chart, event, payload, options, checkPayload);
    const submit: Submit = (cause, operation, queued) =>
      workflow.step({
        id,
        cause,
        event: message.event,
        operation,
        queued,
        first: cause === 'event' ? claimOf(message.key) : undefined,
      });
    return send(submit, message, options?.onError);
  }

  /** As `send`, but a refusal throws `EventRejectedError`. */
  async sendOrThrow<F extends Flow, Event extends EventOf<F>>(
    flow: F,
    id: EntityId,
    event: Event,
    ...rest: PayloadArguments<Event, [options?: SendOptions]>
  ): Promise<SendResult<StateOf<F>>> {
    const result = await this.send(flow, id, event, ...rest);
    return accepted(entityLabel(flow.name, id), event, result);
  }

  /** Asks the guards, and changes nothing. Without a payload, a guard that reads it counts as agreeing. */
  async can<F extends Flow, Event extends EventOf<F>>(
    flow: F,
    id: EntityId,
    event: Event,
    ...given: [payload?: InputOf<Event>]
  ): Promise<CanResult<StateOf<F>>> {
    return (await this.registry.get(flow)).query(id, (run) => can(run, event as EventRef, given));
  }

  /** The names of the events that `can` allows. */
  async available(flow: Flow, id: EntityId): Promise<string[]> {
    return (await this.registry.get(flow)).query(id, available);
  }

  /** Walks `auto` and `advance` transitions in one transaction: as far as `to`, or else one. */
  async advance<F extends Flow>(
    flow: F,
    id: EntityId,
    options: { to?: StateOf<F> } = {},
  ): Promise<SendResult<StateOf<F>>> {
    return (await this.registry.get(flow)).step({ id, cause: 'advance', operation: (run) => advance(run, options) });
  }

  /** For operators: puts the entity in a state, past all guards and hooks, and starts that state's timers and auto steps. */
  async reset<F extends Flow>(
    flow: F,
    id: EntityId,
    state: StateOf<F>,
    options: ResetOptions,
  ): Promise<SendResult<StateOf<F>>> {
    const workflow = await this.registry.get(flow);
    const operation: Operation = async (run) => {
      const result = await reset(run, state, options);
      if (result.outcome === 'applied') await cancelFailedSteps(run, workflow.context.outbox);
      return result;
    };
    return workflow.step({ id, cause: 'reset', operation });
  }

  /** Where the entity stands. */
  async status<F extends Flow>(flow: F, id: EntityId): Promise<WorkflowStatus<StateOf<F>>> {
    return (await this.registry.get(flow)).query(id, (run) => run.status());
  }

  /** Where the entity stands, with its timers and deferred events. It works on an unknown state too. */
  async inspect(flow: Flow, id: EntityId): Promise<Inspection> {
    return (await this.registry.get(flow)).query(id, (run) => inspect(run, this.outbox));
  }

  /** How many entities are in each state. A stored state that the definition lacks is there too. */
  async count<F extends Flow>(flow: F): Promise<Record<StateOf<F>, number>> {
    const { behaviour, context } = await this.registry.get(flow);
    return new Listing(behaviour.chart, context).count() as Promise<Record<StateOf<F>, number>>;
  }

  /** One page of the entities in a state, longest there first. */
  async list<F extends Flow>(flow: F, options: ListOptions<StateOf<F>>): Promise<ListedEntity[]> {
    const { behaviour, context } = await this.registry.get(flow);
    return new Listing(behaviour.chart, context).list(options);
  }

  /** Oldest first. It outlives the entity, so an unknown id has an empty history. */
  async history<F extends Flow>(
    flow: F,
    id: EntityId,
    options: HistoryOptions = {},
  ): Promise<HistoryEntry<StateOf<F>>[]> {
    checkKnown('WorkflowEngine.history', options, 'limit before');
    const { limit = 1000, before } = options;
    if (before !== undefined && !ENTRY_ID.test(before))
      throw new TypeError('before must be the id of a history entry.');
    const page = { limit: whole('limit', limit), before };
    return (await this.registry.journal.history(await this.address(flow, id), page)).reverse();
  }

  /** The triggers, deferred events and timers that were refused, newest first. */
  async rejections(options: RejectionOptions = {}): Promise<HistoryEntry[]> {
    checkKnown('WorkflowEngine.rejections', options, 'flow tenant limit before');
    const { flow, limit = 100, before } = options;
    if (before !== undefined && !(ENTRY_ID.test(before?.id) && Number.isFinite(before.at?.getTime?.())))
      throw new TypeError('before must be an entry of an earlier page.');
    const tenant = tenantToList(engineOf(this.outbox).database.runtime.tenancy, options.tenant);
    if (tenant === false) return [];
    const prefix = tenant === undefined ? undefined : prefixOf(tenant);
    const found: HistoryEntry[][] = [];
    for (const each of flow ? [flow] : this.workflows()) {
      await this.registry.get(each);
      found.push(
        await this.registry.journal.rejections({ workflow: each.name, prefix }, whole('limit', limit), before),
      );
    }
    return found.flat().sort(newestFirst).slice(0, limit);
  }

  /** Deletes the history of one entity or of all, and resolves to the number of entries. Keys are not forgotten. */
  async clearHistory(flow: Flow, id?: EntityId, options: { olderThan?: Duration } = {}): Promise<number> {
    checkKnown('WorkflowEngine.clearHistory', options, 'olderThan');
    const { olderThan = 0 } = options;
    await this.registry.get(flow);
    const entityId = id === undefined ? undefined : storedId(flow.name, id);
    const filter = { workflow: flow.name, entityId, olderThan: Math.ceil(toMilliseconds(olderThan, 'olderThan')) };
    for (let total = 0; ;) {
      const count = await this.registry.journal.deleteEntries(filter, BATCH);
      total += count;
      if (count < BATCH) return total;
    }
  }

  /** For an entity that you delete: drops its history, keys, timers and deferred events. */
  async forget(flow: Flow, id: EntityId): Promise<void> {
    const { behaviour, context } = await this.registry.get(flow);
    const address = await this.address(flow, id);
    await context.journal.forget(address);
    if (behaviour.chart.hasTimers) await cancelTimers(context.outbox, address);
    await this.clearHistory(flow, id);
  }

  /**
   * Runs the workflow on an object that is not stored, with the handlers of its provider and the guards and hooks that
   * other providers add. The state is where the workflow's store keeps it, unless `field` says otherwise.
   */
  async createMachine<F extends Flow, Subject extends object>(
    flow: F,
    options: Omit<MachineOptions<F, Subject>, 'handlers'> & { subject: Subject },
  ): Promise<Machine<F, Subject>> {
    checkKnown('WorkflowEngine.createMachine', options, 'subject field state id history onFailure onHookError');
    if (typeof options?.subject !== 'object' || !options.subject) {
      throw new TypeError('WorkflowEngine.createMachine needs an object as its subject.');
    }
    const { behaviour, context } = await this.registry.get(flow);
    const { onHookError = context.onHookError } = options;
    return machineOf(behaviour, { ...options, onHookError }, context.store) as unknown as Machine<F, Subject>;
  }

  /** The definitions of the application's workflows. */
  workflows(): Flow[] {
    return this.registry.definitions;
  }

  private async address(flow: Flow, id: EntityId): Promise<Address> {
    await this.registry.get(flow);
    return { workflow: flow.name, entityId: storedId(flow.name, id) };
  }
}
