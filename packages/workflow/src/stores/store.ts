import type { Database } from '@oncommit/core/internal';
import type { State } from '../state.js';
import type { Chart } from '../definition/chart.js';
import type { EntityId } from '../definition/step.js';
import type { Rider } from '../sql/dialect.js';

type Awaitable<Value> = Value | PromiseLike<Value>;

/** @internal A symbol, since a user's store may have a method of any name. */
export const LOCK_WITH = Symbol('lockWith');

/* eslint-disable @typescript-eslint/no-explicit-any -- users' methods state the types of their own ids and states */
/** Loads and saves the entities of a workflow. Its methods are called inside the step's transaction. */
export interface WorkflowStore<Entity extends object = any> {
  /** `lock` is true for a step, and false for a query such as `can`. An id may arrive as a string. */
  load(id: any, options: { lock: boolean }): Awaitable<Entity | null | undefined>;
  /** @internal As `load` with a lock, whose statement takes the rider along. */
  [LOCK_WITH]?(id: EntityId, rider: Rider): Promise<Entity | undefined>;
  save(entity: Entity): unknown;
  /** `null` or `undefined` stands for the initial state. */
  getState(entity: Entity): State | null | undefined;
  /** Changes the object only: `save` follows. */
  setState(entity: Entity, state: any): void;
  /** Stores a new entity in the given state, for `start` with fields. */
  create?(fields: any, state: any): Awaitable<Entity>;
  /** Default: the id that the caller gave, or the `id` field of a created entity. */
  getId?(entity: Entity): EntityId;
  /** `load` locks the entity until the transaction ends. Otherwise the engine takes a lock of its own. */
  readonly locks?: boolean;
  /** The entities are not in the transaction's database, so its snapshot does not matter to `load`. */
  readonly external?: boolean;
  /** For the engine's `count` and `list`, and so for the console. */
  readonly stateIndex?: StateIndex;
}

/** Finds a store's entities by their state. Under a tenant, it finds only that tenant's. */
export interface StateIndex {
  /** How many entities are in each state that has any. `null` or `undefined` stands for the initial state. */
  count(): Awaitable<Iterable<{ state: State | null | undefined; count: number }>>;
  /** All the entities in a state, in any order. For the initial state, `orUnset` asks for those with no state too. */
  list(state: any, options: { orUnset: boolean }): Awaitable<Iterable<IndexedEntity>>;
}

export interface IndexedEntity {
  readonly id: EntityId;
  /** Needed only when there is no current tenant, and two tenants' entities may have the same id. */
  readonly tenant?: string | undefined;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** A store that is made for each application, on the outbox's connection. */
export interface StoreFactory<Entity extends object> {
  /** @internal */
  open(database: Database, chart: Chart): WorkflowStore<Entity>;
  /** Only carries the type. */
  readonly entity?: Entity;
}

export function isFactory(store: unknown): store is StoreFactory<object> {
  const { open, load } = (store ?? {}) as { open?: unknown; load?: unknown };
  return typeof store === 'object' && typeof open === 'function' && load === undefined;
}

/** The methods of a store whose state is one field of the entity. */
export function stateIn(field: string): Pick<WorkflowStore<object>, 'getState' | 'setState'> {
  return {
    getState: (entity) => Reflect.get(entity, field),
    setState: (entity, state) => void Reflect.set(entity, field, state),
  };
}

/** MySQL and SQLite read `'7abc'` or `'7.0'` as the number 7, and must not find that row by such an id. */
export function isSameId(given: EntityId, found: unknown): boolean {
  return !/^-?\d+$/.test(String(found)) || String(given) === String(found);
}
