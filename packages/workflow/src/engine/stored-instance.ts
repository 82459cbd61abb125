import type { EventDefinition } from '@oncommit/core';
import { Plan } from '@oncommit/core/internal';
import { encodeValue, type Engine } from '@oncommit/outbox/internal';
import type { Rejected, Transitioned, WorkflowDefinition } from '../definition/define-workflow.js';
import type { EntityId } from '../definition/step.js';
import { EntityNotFoundError, quote, StaleSnapshotError, WorkflowSetupError } from '../errors.js';
import type { Journal } from '../journal/journal.js';
import type { Address } from '../sql/dialect.js';
import type { Deferred, Instance, NewEntry, Visit, Wakeup } from '../step/instance.js';
import type { WorkflowStore } from '../stores/store.js';
import { atomically } from './atomically.js';
import { DELIVERY_NAMES, entityLabel, listenerId, storedId } from './names.js';
import type { WorkflowModuleOptions } from './options.js';

/** What the entities of one workflow have in common. */
export interface Backing extends Required<Pick<WorkflowModuleOptions, 'onHookError'>> {
  readonly definition: WorkflowDefinition;
  readonly store: WorkflowStore;
  readonly journal: Journal;
  readonly outbox: Engine;
}

/** The payload of a delivery that a step has scheduled. */
export type Scheduled = Wakeup & { readonly id: EntityId };

const SAVEPOINT = new Plan('A part of a workflow step', { propagation: 'NESTED' });

/** An entity in its store, inside a transaction. */
export class StoredInstance implements Instance {
  readonly at: Address;
  /** The other workflows in which handlers have moved an entity with this id. It may be this very entity. */
  readonly neighbours = new Set<Backing>();

  private constructor(
    private readonly backing: Backing,
    readonly id: EntityId,
    public entity: object,
    private readonly locked: boolean,
  ) {
    this.at = { workflow: backing.definition.name, entityId: String(id) };
  }

  static async open(backing: Backing, id: EntityId, lock: boolean): Promise<StoredInstance> {
    const { definition, store, journal } = backing;
    const text = storedId(definition.name, id);
    if (lock && !store.locks && !(await journal.lock(text)) && !store.external) {
      throw new StaleSnapshotError(
        `${entityLabel(definition.name, id)} has had a step since this transaction first read from the database, which its ` +
          'store would not see. Run the transaction again, use READ COMMITTED, or lock in load() and set `locks`.',
      );
    }
    const entity = await load(backing, id, lock);
    return new StoredInstance(backing, store.getId?.(entity) ?? id, entity, lock);
  }

  get label(): string {
    return entityLabel(this.at.workflow, this.id);
  }

  get state(): unknown {
    return this.backing.store.getState(this.entity);
  }

  set state(state: unknown) {
    this.backing.store.setState(this.entity, state);
  }

  now(): number {
    return Date.now() + this.backing.outbox.clockOffset;
  }

  async reload(): Promise<void> {
    this.entity = await load(this.backing, this.id, this.locked);
  }

  async save(): Promise<void> {
    const before = new Map<Backing, unknown>();
    for (const other of this.neighbours) before.set(other, await storedState(other, this.id));
    await this.backing.store.save(this.entity);
    for (const [other, state] of before) {
      if (state === (await storedState(other, this.id))) continue;
      throw new WorkflowSetupError(
        `${this.label} cannot be saved: its store would undo the step that a handler took in the workflow ` +
          `${quote(other.definition.name)}. Make save() write only what changed, or drive that workflow by a trigger.`,
      );
    }
  }

  isolate<T>(work: () => Promise<T>, keep: (result: T) => boolean): Promise<T> {
    return atomically(this.backing.outbox.database, SAVEPOINT, work, keep);
  }

  claim(key: string): Promise<boolean> {
    return this.backing.journal.claim(this.at, key);
  }

  release(key: string): Promise<void> {
    return this.backing.journal.release(this.at, key);
  }

  async visit(): Promise<Visit | undefined> {
    return (await this.backing.journal.read(this.at, this.locked)).visit;
  }

  setVisit(visit: Visit): Promise<void> {
    return this.backing.journal.write(this.at, 'visit', visit);
  }

  async deferred(): Promise<readonly Deferred[]> {
    return (await this.backing.journal.read(this.at, this.locked)).deferred ?? [];
  }

  setDeferred(events: readonly Deferred[]): Promise<void> {
    // A deferred event may have to go through the outbox later, so the newest is held to its limits now.
    const newest = events.at(-1);
    const { payloadBytes: maxBytes, payloadDepth: maxDepth } = this.backing.outbox.settings.limits;
    if (newest)
      encodeValue(newest.payload, { what: `The deferred payload of ${quote(newest.event)}`, maxBytes, maxDepth });
    return this.backing.journal.write(this.at, 'deferred', events);
  }

  record(entry: NewEntry): Promise<void> {
    return this.backing.journal.record(this.at, entry);
  }

  schedule(wakeup: Wakeup, delay: number): Promise<void> {
    const payload: Scheduled = { ...wakeup, id: this.id };
    const { workflow, entityId: key } = this.at;
    return this.backing.outbox.enqueue(listenerId(workflow), {
      name: DELIVERY_NAMES[wakeup.kind],
      payload,
      key,
      delay,
    });
  }

  announceTransition(transitioned: Transitioned): Promise<void> {
    return this.publish(this.backing.definition.transitioned, transitioned);
  }

  announceRejection(rejected: Rejected): Promise<void> {
    return this.publish(this.backing.definition.rejected, rejected);
  }

  async reportHookError(error: unknown, hook: string): Promise<void> {
    await this.backing.onHookError(error, { workflow: this.at.workflow, id: this.id, hook });
  }

  private async publish(event: EventDefinition, payload: unknown): Promise<void> {
    await this.backing.outbox.database.runtime.events.publish(event, payload, { key: this.at.entityId });
  }
}

async function storedState({ store }: Backing, id: EntityId): Promise<unknown> {
  const entity: object | null | undefined = await store.load(id, { lock: true });
  return entity && store.getState(entity);
}

async function load({ definition, store }: Backing, id: EntityId, lock: boolean): Promise<object> {
  const entity: object | null | undefined = await store.load(id, { lock });
  if (entity) return entity;
  throw new EntityNotFoundError(
    `${entityLabel(definition.name, id)} does not exist. Check the id, or create it first.`,
  );
}
