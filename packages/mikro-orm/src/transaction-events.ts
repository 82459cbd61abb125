import { EventType, type EntityManager, type UnitOfWork } from '@mikro-orm/core';
import type { AdapterSession, CompletionStatus } from '@oncommit/core';
import { hasSubscriberOf } from './orm/mikro-orm-internals.js';

const EVENTS = Object.values(EventType).filter((event) => event.includes('Transaction'));

export type TransactionEvents = Required<Pick<AdapterSession, 'aroundBegin' | 'beforeCommit' | 'beforeRollback'>> & {
  dispatchEnd(status: CompletionStatus): Promise<void> | undefined;
};

export function hasSubscribers(em: EntityManager, events: readonly EventType[] = EVENTS): boolean {
  return hasSubscriberOf(em, events);
}

/** Tells MikroORM's subscribers of a transaction that sends SQL. They get `uow` when it is the one of a flush. */
export function transactionEvents(em: EntityManager, context: unknown, uow?: UnitOfWork): TransactionEvents {
  let begun = false;
  const dispatch = async (event: EventType): Promise<void> => {
    const transaction = begun ? context : undefined;
    await em.getEventManager().dispatchEvent(event as EventType.afterTransactionStart, { em, transaction, uow });
  };
  return {
    async aroundBegin(begin) {
      await dispatch(EventType.beforeTransactionStart);
      await begin();
      begun = true;
      await dispatch(EventType.afterTransactionStart);
    },
    beforeCommit: () => dispatch(EventType.beforeTransactionCommit),
    beforeRollback: () => dispatch(EventType.beforeTransactionRollback),
    dispatchEnd(status) {
      if (!begun || status === 'unknown') return undefined;
      return dispatch(status === 'committed' ? EventType.afterTransactionCommit : EventType.afterTransactionRollback);
    },
  };
}
