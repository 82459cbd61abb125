import {
  Collection,
  WrappedEntity,
  type AnyEntity,
  type EntityManager,
  type EntityMetadata,
  type UnitOfWork,
} from '@mikro-orm/core';
import { checkPrivateParts } from '@oncommit/sql/kit';

// What the adapter uses of MikroORM's core and that its typings leave out, with what differs between 6 and 7.

/** From 7 on, most of what was private by convention is private in fact. */
export const IS_VERSION_7 = !('items' in new Collection({}));

interface TransactionalOptions {
  readonly eventBroadcaster?: { readonly em: EntityManager; readonly uow?: UnitOfWork };
  readonly propagation?: string;
}

/** The connection of one of MikroORM's SQL drivers. */
export interface SqlDriverConnection {
  /** Only 6 has these two. */
  getKnex(): object;
  createKnex(): void;
  ensureConnection(): Promise<void>;
  transactional(write: (context: unknown) => Promise<unknown>, options?: TransactionalOptions): Promise<unknown>;
}

interface ManagerInternals {
  readonly driver: { readonly replicas: SqlDriverConnection[] };
  /** Whether `findOne` must read an entity that is in the identity map. */
  shouldRefresh(meta: unknown, entity: AnyEntity, options: unknown): boolean;
  /** In 6. Undefined unless it is configured. */
  readonly disableTransactions?: boolean;
  /** In later releases of 7.2. */
  isTransactionDisabled?(): boolean;
  /** In 7. */
  getTransactionSessionContext?(): object | undefined;
}

interface UnitInternals {
  commit(): Promise<void>;
  /** One flush. `commit` calls it once for its caller, and once for each call that arrives meanwhile. */
  doCommit(): Promise<void>;
  /** In 6. */
  readonly changeSetComputer: { computeChangeSet(entity: AnyEntity): unknown };
  /** A flush calls it for every entity that it might write. */
  findNewEntities(entity: AnyEntity, ...rest: unknown[]): void;
  /** The first thing that is done with each change set. */
  checkUniqueProps(changeSet: { readonly entity: AnyEntity }): boolean;
}

/** The methods that reach a collection's state in 7. */
interface SealedCollection {
  readonly owner: AnyEntity;
  readonly property: { readonly name: string };
  getItems(check: false): AnyEntity[];
  /** The items that are stored. Undefined if the collection was overwritten before it was loaded. */
  getSnapshot(): AnyEntity[] | undefined;
  takeSnapshot(): void;
  isInitialized(): boolean;
  isDirty(): boolean;
  setDirty(dirty: boolean): void;
  isPartial(): boolean;
  set(items: AnyEntity[]): void;
  hydrate(items: AnyEntity[], propagate: boolean, partial: boolean): void;
  addWithoutPropagation(item: AnyEntity): void;
  removeWithoutPropagation(item: AnyEntity): void;
  propagate(): void;
}

/** Its fields in 6. */
interface CollectionInternals {
  readonly items: Set<unknown>;
  readonly snapshot: unknown[] | undefined;
  readonly property: unknown;
}

/** The fields of `helper(entity)` that say what MikroORM believes of the entity's row. */
export const ROW_STATE = ['__originalEntityData', '__data', '__initialized', '__managed'];
/** Those that change along with them. */
export const BOOKKEEPING = [
  '__touched',
  '__identifier',
  '__pk',
  '__em',
  '__processing',
  '__onLoadFired',
  '__populated',
];

const MANAGER_PARTS = {
  getContext: 'function',
  shouldRefresh: 'function',
  'driver.convertException': 'function',
  'driver.getConnection': 'function',
  'driver.replicas': 'array',
} as const;

const PARTS = {
  'connection.transactional': 'function',
  'unitOfWork.doCommit': 'function',
  'unitOfWork.getOrphanRemoveStack': 'function',
  // The other fields of an entity's helper exist only once they are set.
  'helper.__data': 'object',
  'helper.__initialized': 'boolean',
  'helper.__loadedProperties': 'object',
  'helper.__processing': 'boolean',
} as const;

const PARTS_OF_6 = {
  'connection.createKnex': 'function',
  'em.eventManager.listeners': 'object',
  'unitOfWork.changeSetComputer.computeChangeSet': 'function',
  'collection.items': 'object',
  'collection.snapshot': 'array',
  'helper.__touched': 'boolean',
} as const;

const PARTS_OF_7 = {
  'em.eventManager.getSubscribers': 'function',
  'em.getTransactionSessionContext': 'function',
  'unitOfWork.checkUniqueProps': 'function',
  'unitOfWork.findNewEntities': 'function',
  'collection.addWithoutPropagation': 'function',
  'collection.getSnapshot': 'function',
  'collection.hydrate': 'function',
  'collection.isPartial': 'function',
  'collection.propagate': 'function',
  'collection.removeWithoutPropagation': 'function',
  'collection.setDirty': 'function',
  'collection.takeSnapshot': 'function',
} as const;

export function checkParts(em: EntityManager): void {
  checkPrivateParts('MikroORM', em, MANAGER_PARTS);
  const samples = {
    em,
    connection: em.getConnection('write'),
    unitOfWork: em.getUnitOfWork(false),
    collection: new Collection({}),
    helper: new WrappedEntity({}, em.getHydrator()),
  };
  checkPrivateParts('MikroORM', samples, { ...PARTS, ...(IS_VERSION_7 ? PARTS_OF_7 : PARTS_OF_6) });
}

export function primaryOf(em: EntityManager): SqlDriverConnection {
  return em.getConnection('write') as unknown as SqlDriverConnection;
}

export function managerInternals(em: EntityManager): ManagerInternals {
  return em as unknown as ManagerInternals;
}

export function areTransactionsDisabled(em: EntityManager): boolean {
  const internals = managerInternals(em);
  if (!IS_VERSION_7) return internals.disableTransactions === true;
  return internals.isTransactionDisabled?.() ?? em.config.get('disableTransactions') === true;
}

/** The options of `transactional()` that 7 passes on to its fork. */
export function abortOptionsOf(options: object): object {
  const { signal, inflightQueryAbortStrategy } = options as Record<string, unknown>;
  return IS_VERSION_7 ? { signal, inflightQueryAbortStrategy } : {};
}

export function hasSubscriberOf(em: EntityManager, events: readonly string[]): boolean {
  const manager = em.getEventManager();
  if (IS_VERSION_7) return [...manager.getSubscribers()].some((each) => events.some((event) => event in each));
  // An event has an entry once it has a subscriber. `getSubscribers()` is missing from 6.6.0.
  const { listeners } = manager as unknown as { listeners: Record<string, unknown> };
  return events.some((event) => listeners[event] !== undefined);
}

export function entityMetadataOf(em: EntityManager): EntityMetadata[] {
  const all = em.getMetadata().getAll();
  return all instanceof Map ? [...all.values()] : Object.values(all);
}

/** 7 knows an entity by its class, and 6 by the name of that. */
export function entityNameOf(meta: EntityMetadata): string {
  return IS_VERSION_7 ? (meta.class as unknown as string) : meta.className;
}

/** The EntityManager whose flush asks for a transaction with these options, if it is a flush that asks. */
export function flusherOf({ eventBroadcaster, propagation }: TransactionalOptions = {}): EntityManager | undefined {
  return (IS_VERSION_7 ? propagation === undefined : eventBroadcaster?.uow) ? eventBroadcaster?.em : undefined;
}

/** Calls `seen` for each entity that a flush looks at, before it marks the entity as stored. It may do so twice. */
export function watchChangeSets(unit: UnitInternals, seen: (entity: AnyEntity, changed: boolean) => void): void {
  const { changeSetComputer: computer, checkUniqueProps, findNewEntities } = unit;
  // The closures get names first, for the reason that `FlushWatch` gives.
  if (!IS_VERSION_7) {
    const { computeChangeSet } = computer;
    const compute: typeof computeChangeSet = (entity) => {
      const changeSet = computeChangeSet.call(computer, entity);
      seen(entity, Boolean(changeSet));
      return changeSet;
    };
    computer.computeChangeSet = compute;
    return;
  }
  const check: typeof checkUniqueProps = (changeSet) => {
    seen(changeSet.entity, true);
    return checkUniqueProps.call(unit, changeSet);
  };
  const find: typeof findNewEntities = (entity, ...rest) => {
    seen(entity, false);
    findNewEntities.call(unit, entity, ...rest);
  };
  unit.checkUniqueProps = check;
  unit.findNewEntities = find;
}

export function sealedCollection(collection: object): SealedCollection {
  return collection as SealedCollection;
}

export function unitInternals(unit: UnitOfWork): UnitInternals {
  return unit as unknown as UnitInternals;
}

export function collectionInternals(collection: object): CollectionInternals {
  return collection as CollectionInternals;
}
