import { isDeepStrictEqual } from 'node:util';
import type { EntityManager } from '@mikro-orm/core';
import { IllegalTransactionStateError } from '@oncommit/core';
import type { KyselyDriverConnection, SessionContext } from './kysely-internals.js';
import { managerInternals, primaryOf } from './mikro-orm-internals.js';

/** What a transaction of `em` must set for row-level security. MikroORM 6 has no such thing. */
export function sessionContextOf(em: EntityManager): SessionContext | undefined {
  return managerInternals(em).getTransactionSessionContext?.();
}

export function applySessionContext(em: EntityManager, context: unknown, wanted: SessionContext): Promise<void> {
  return (primaryOf(em) as unknown as KyselyDriverConnection).applySessionContext(context, wanted);
}

/** Set in a savepoint, another context would stay for the rest of the transaction. Left out, the wrong one would hold. */
export function assertSameSessionContext(wanted: SessionContext | undefined, session: object | undefined): void {
  if (!wanted || isDeepStrictEqual(wanted, (session as { sessionContext?: SessionContext })?.sessionContext)) return;
  throw new IllegalTransactionStateError(
    'An EntityManager with a session context was used in a transaction that has another, or none. Set the context ' +
      "before the transaction starts, or call the fork's transactional() with the propagation REQUIRES_NEW.",
  );
}
