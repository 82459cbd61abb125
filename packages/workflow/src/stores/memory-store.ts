import { randomUUID } from 'node:crypto';
import { TransactionContext } from '@oncommit/core';
import { TransactionalMap } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { copyOf } from './changes.js';
import { stateIn, type WorkflowStore } from './store.js';

export interface MemoryStoreOptions<Entity> {
  /** The field that holds the state. Default `'state'`. */
  state?: keyof Entity & string;
  /** The field that holds the id. Default `'id'`. A created entity without one gets a random UUID. */
  id?: keyof Entity & string;
  /** What it holds at first. */
  entities?: readonly Entity[];
}

/** Holds copies, and follows the current transaction: a rollback undoes its writes. */
export interface MemoryStore<Entity extends object> extends WorkflowStore<Entity> {
  get(id: EntityId): Entity | undefined;
  /** Adds or replaces an entity. */
  put(entity: Entity): void;
  delete(id: EntityId): void;
  all(): Entity[];
}

/** A store for tests and prototypes. Its entities are lost when the process ends. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a prototype's entities need no type
export function memoryStore<Entity extends object = any>(
  options: MemoryStoreOptions<Entity> = {},
): MemoryStore<Entity> {
  const { state = 'state', id: idField = 'id', entities = [] } = options;
  const rows = new TransactionalMap<Entity>();
  const getId = (entity: Entity): EntityId => Reflect.get(entity, idField) as EntityId;
  // An entity that was put with no tenant is everyone's, as a row of a table with no policy would be.
  const keyOf = (id: EntityId): string => {
    const [own, shared] = [JSON.stringify([TransactionContext.tenant, String(id)]), JSON.stringify([null, String(id)])];
    return rows.get(own) || !rows.get(shared) ? own : shared;
  };
  const get = (id: EntityId): Entity | undefined => copyOf(rows.get(keyOf(id)));
  const put = (entity: Entity): void => {
    if (getId(entity) == null) throw new TypeError(`An entity of a memory store needs the field '${idField}'.`);
    rows.set(keyOf(getId(entity)), copyOf(entity));
  };
  const visible = (): [key: string, entity: Entity][] =>
    rows.entries().filter(([key, entity]) => TransactionContext.tenant === undefined || key === keyOf(getId(entity)));
  const accessors = stateIn(state);
  entities.forEach(put);

  return {
    ...accessors,
    external: true,
    getId,
    get,
    put,
    load: get,
    save: put,
    delete: (id) => rows.delete(keyOf(id)),
    all: () => visible().map(([, entity]) => copyOf(entity)),
    stateIndex: {
      count: () => visible().map(([, entity]) => ({ state: accessors.getState(entity), count: 1 })),
      list: (wanted, { orUnset }) =>
        visible().flatMap(([key, entity]) => {
          const current = accessors.getState(entity);
          if (current == null ? !orUnset : String(current) !== String(wanted)) return [];
          const [tenant] = JSON.parse(key) as [string | null];
          return { id: getId(entity), tenant: tenant ?? undefined };
        }),
    },
    create(fields: Entity, initial) {
      const entity = Object.assign(copyOf(fields), { [idField]: getId(fields) ?? randomUUID(), [state]: initial });
      if (get(getId(entity))) throw new TypeError(`The memory store has an entity with that '${idField}' already.`);
      put(entity);
      return entity;
    },
  };
}
