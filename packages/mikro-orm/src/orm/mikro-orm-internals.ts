import { Collection, WrappedEntity, type AnyEntity, type EntityManager, type UnitOfWork } from '@mikro-orm/core';
import { checkPrivateParts } from '@oncommit/sql/kit';

/** The connection of one of MikroORM's SQL drivers. */
export interface SqlDriverConnection {
  getKnex(): object;
  createKnex(): void;
  transactional(
    write: (context: unknown) => Promise<unknown>,
    options?: { readonly eventBroadcaster?: { readonly uow?: UnitOfWork } },
  ): Promise<unknown>;
}

interface ManagerInternals {
  /** Undefined unless it is configured. */
  readonly disableTransactions?: boolean;
  readonly driver: { readonly replicas: SqlDriverConnection[] };
  /** Whether `findOne` must read an entity that is in the identity map. */
  shouldRefresh(meta: unknown, entity: AnyEntity, options: unknown): boolean;
}

interface UnitInternals {
  readonly em: EntityManager;
  readonly changeSetComputer: { computeChangeSet(entity: AnyEntity): unknown };
  /** The entity names whose queries must flush first. */
  readonly queuedActions: Set<string>;
  commit(): Promise<void>;
  /** One flush. `commit` calls it once for its caller, and once for each call that arrives meanwhile. */
  doCommit(): Promise<void>;
}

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
  'eventManager.listeners': 'object',
} as const;

const PARTS = {
  'connection.createKnex': 'function',
  'connection.transactional': 'function',
  'unitOfWork.changeSetComputer.computeChangeSet': 'function',
  'unitOfWork.doCommit': 'function',
  'unitOfWork.em': 'object',
  'unitOfWork.getOrphanRemoveStack': 'function',
  'unitOfWork.queuedActions': 'object',
  'collection.items': 'object',
  'collection.snapshot': 'array',
  // The other fields of an entity's helper exist only once they are set.
  'helper.__data': 'object',
  'helper.__initialized': 'boolean',
  'helper.__loadedProperties': 'object',
  'helper.__processing': 'boolean',
  'helper.__touched': 'boolean',
} as const;

export function checkParts(em: EntityManager): void {
  checkPrivateParts('MikroORM', em, MANAGER_PARTS);
  const samples = {
    connection: em.getConnection('write'),
    unitOfWork: em.getUnitOfWork(false),
    collection: new Collection({}),
    helper: new WrappedEntity({}, em.getHydrator()),
  };
  checkPrivateParts('MikroORM', samples, PARTS);
}

export function primaryOf(em: EntityManager): SqlDriverConnection {
  return em.getConnection('write') as unknown as SqlDriverConnection;
}

export function managerInternals(em: EntityManager): ManagerInternals {
  return em as unknown as ManagerInternals;
}

/** An event has an entry once it has a subscriber. The public `getSubscribers()` is missing from MikroORM 6.6.0. */
export function subscribersByEvent(em: EntityManager): Readonly<Record<string, unknown>> {
  return (em.getEventManager() as unknown as { listeners: Record<string, unknown> }).listeners;
}

export function unitInternals(unit: UnitOfWork): UnitInternals {
  return unit as unknown as UnitInternals;
}

export function collectionInternals(collection: object): CollectionInternals {
  return collection as CollectionInternals;
}
