import type { EventDefinition } from '@oncommit/core';
import { Plan, restorePayload } from '@oncommit/core/internal';
import { encodeValue, type Engine } from '@oncommit/outbox/internal';
import type { Rejected, Transitioned, WorkflowDefinition } from '../definition/define-workflow.js';
import type { EntityId } from '../definition/step.js';
import { EntityNotFoundError, quote, StaleSnapshotError, WorkflowSetupError } from '../errors.js';
import type { FirstQuestion, Journal, Notes, Prefetch } from '../journal/journal.js';
import type { Address, Rider } from '../sql/dialect.js';
import type { Deferred, Instance, Message, NewEntry, Visit, Wakeup } from '../step/instance.js';
import { START_KEY } from '../step/message.js';
import { copyOf } from '../stores/changes.js';
import { LOCK_WITH, type WorkflowStore } from '../stores/store.js';
import { atomically } from './atomically.js';
import { DELIVERY_NAMES, entityLabel, listenerId, storedId } from './names.js';
import type { WorkflowModuleOptions } from './options.js';

/** What the entities of one workflow have in common. */
export interface WorkflowContext extends Required<Pick<WorkflowModuleOptions, 'onHookError'>> {
  readonly definition: WorkflowDefinition;
  readonly store: WorkflowStore;
  readonly journal: Journal;
  readonly outbox: Engine;
  /** The events that its definition or its triggers give by more than a name. */
  readonly events: ReadonlyMap<string, EventDefinition>;
  /** In milliseconds. Undefined if keys are kept until `forget`. */
  readonly keepKeys: number | undefined;
}

/** The payload of a delivery that a step has scheduled. */
export type Scheduled = Wakeup & { readonly id: EntityId };

const SAVEPOINT = new Plan('A part of a workflow step', { propagation: 'NESTED' });

/** An entity in its store, inside a transaction. */
export class StoredInstance implements Instance {
  readonly at: Address;
  /** The other workflows in which handlers have moved an entity with this id. It may be this very entity. */
  readonly otherWorkflows = new Set<WorkflowContext>();

  private constructor(
    private readonly context: WorkflowContext,
    readonly id: EntityId,
    public entity: object,
    private readonly locked: boolean,
    private readonly prefetch?: Prefetch,
  ) {
    this.at = { workflow: context.definition.name, entityId: String(id) };
  }

  /** For a query, which takes no lock. */
  static async read(context: WorkflowContext, id: EntityId): Promise<StoredInstance> {
    storedId(context.definition.name, id);
    const entity = await load(context, id, false);
    return new StoredInstance(context, context.store.getId?.(entity) ?? id, entity, false);
  }

  /** For a step, which must then ask its `first` question before any other. */
  static async lock(context: WorkflowContext, id: EntityId, first?: FirstQuestion): Promise<StoredInstance> {
    const { definition, store, journal } = context;
    const text = storedId(definition.name, id);
    context.outbox.changeover.guard('A step of a workflow');
    const expires = typeof first === 'object' && isExpiring(context, first.key);
    const prefetch = first && journal.prefetch?.({ workflow: definition.name, entityId: text }, first, expires);
    if (!store.locks && !(await journal.lock(text, prefetch?.rider)) && !store.external) {
      throw new StaleSnapshotError(
        `${entityLabel(definition.name, id)} has had a step since this transaction first read from the database, which its ` +
          'store would not see. Run the transaction again, use READ COMMITTED, or lock in load() and set `locks`.',
      );
    }
    const entity = await load(context, id, true, prefetch?.rider);
    const instance = new StoredInstance(context, store.getId?.(entity) ?? id, entity, true, prefetch);
    // Records are kept under the store's spelling of the id, such as a UUID in lower case.
    if (instance.at.entityId !== text) await prefetch?.cancel();
    if (journal.enter) await journal.enter(instance.at, prefetch);
    return instance;
  }

  get label(): string {
    return entityLabel(this.at.workflow, this.id);
  }

  get state(): unknown {
    return this.context.store.getState(this.entity);
  }

  set state(state: unknown) {
    this.context.store.setState(this.entity, state);
  }

  now(): number {
    return Date.now() + this.context.outbox.clockOffset;
  }

  async reload(): Promise<void> {
    this.entity = await load(this.context, this.id, this.locked);
  }

  async save(): Promise<void> {
    const before = new Map<WorkflowContext, unknown>();
    for (const other of this.otherWorkflows) before.set(other, await storedState(other, this.id));
    await this.context.store.save(this.entity);
    for (const [other, state] of before) {
      if (state === (await storedState(other, this.id))) continue;
      throw new WorkflowSetupError(
        `${this.label} cannot be saved: its store would undo the step that a handler took in the workflow ` +
          `${quote(other.definition.name)}. Make save() write only what changed, or drive that workflow by a trigger.`,
      );
    }
  }

  inSavepoint<T>(work: () => Promise<T>, keep: (result: T) => boolean): Promise<T> {
    return atomically(this.context.outbox.database, SAVEPOINT, work, keep);
  }

  async claim(key: string): Promise<boolean> {
    return this.prefetch?.takeClaim?.(key) ?? this.context.journal.claim(this.at, key, isExpiring(this.context, key));
  }

  release(key: string): Promise<void> {
    return this.context.journal.release(this.at, key);
  }

  async visit(): Promise<Visit | undefined> {
    return (await this.notes()).visit;
  }

  setVisit(visit: Visit): Promise<void> {
    return this.context.journal.write(this.at, 'visit', visit);
  }

  async deferred(): Promise<readonly Deferred[]> {
    return (await this.notes()).deferred ?? [];
  }

  setDeferred(events: readonly Deferred[]): Promise<void> {
    // A deferred event may have to go through the outbox later, so the newest is held to its limits now.
    const newest = events.at(-1);
    const { payloadBytes: maxBytes, payloadDepth: maxDepth } = this.context.outbox.settings.limits;
    if (newest)
      encodeValue(newest.payload, { what: `The deferred payload of ${quote(newest.event)}`, maxBytes, maxDepth });
    return this.context.journal.write(this.at, 'deferred', events);
  }

  async restore(message: Message): Promise<Message> {
    const event = this.context.events.get(message.event);
    if (!event) return message;
    // The message may be deferred again as it was stored, and a schema or an upcast may change its input in place.
    const { version = 1, unchanged = false } = message;
    return {
      ...message,
      payload: await restorePayload(event, { payload: copyOf(message.payload), version, unchanged }),
    };
  }

  record(entry: NewEntry): Promise<void> {
    return this.context.journal.record(this.at, entry);
  }

  schedule(wakeup: Wakeup, due: number | Date): Promise<void> {
    const payload: Scheduled = { ...wakeup, id: this.id };
    const { workflow, entityId: key } = this.at;
    return this.context.outbox.enqueue(listenerId(workflow), {
      name: DELIVERY_NAMES[wakeup.kind],
      payload,
      key,
      ...(typeof due === 'number' ? { delay: due } : { at: due }),
    });
  }

  cancelTimers(): Promise<void> {
    return cancelTimers(this.context.outbox, this.at);
  }

  announceTransition(transitioned: Transitioned): Promise<void> {
    return this.publish(this.context.definition.transitioned, transitioned);
  }

  announceRejection(rejected: Rejected): Promise<void> {
    return this.publish(this.context.definition.rejected, rejected);
  }

  async reportHookError(error: unknown, hook: string): Promise<void> {
    await this.context.onHookError(error, { workflow: this.at.workflow, id: this.id, hook });
  }

  private async notes(): Promise<Notes> {
    return this.prefetch?.takeNotes?.() ?? this.context.journal.read(this.at, this.locked);
  }

  private async publish(event: EventDefinition, payload: unknown): Promise<void> {
    await this.context.outbox.database.runtime.events.publish(event, payload, { key: this.at.entityId });
  }
}

export function cancelTimers(outbox: Engine, { workflow, entityId }: Address): Promise<void> {
  return outbox.withdraw(listenerId(workflow), { key: entityId, name: DELIVERY_NAMES.timer });
}

function isExpiring({ keepKeys }: WorkflowContext, key: string): boolean {
  return keepKeys !== undefined && key !== START_KEY;
}

async function storedState({ store }: WorkflowContext, id: EntityId): Promise<unknown> {
  const entity: object | null | undefined = await store.load(id, { lock: true });
  return entity && store.getState(entity);
}

async function load(
  { definition, store }: WorkflowContext,
  id: EntityId,
  lock: boolean,
  rider?: Rider,
): Promise<object> {
  const entity: object | null | undefined = await ((rider && store[LOCK_WITH]?.(id, rider)) ??
    store.load(id, { lock }));
  if (entity) return entity;
  throw new EntityNotFoundError(
    `${entityLabel(definition.name, id)} does not exist. Check the id, or create it first.`,
  );
}
