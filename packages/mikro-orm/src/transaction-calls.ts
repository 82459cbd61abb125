import type { EntityManager, ForkOptions, TransactionOptions } from '@mikro-orm/core';
import type { BeginOptions, OrmTransactionOptions } from '@oncommit/core';
import { beginOptionsOf, refusalToEnd } from '@oncommit/sql/kit';
import type { ImplicitTransactions } from './implicit-transactions.js';
import type { Transactions } from './servers/server.js';
import { sessionOf, type MikroOrmSession } from './mikro-orm-session.js';
import { openWith, takeOpener } from './opener.js';
import { abortOptionsOf, areTransactionsDisabled } from './orm/mikro-orm-internals.js';
import { assertSameSessionContext, sessionContextOf } from './orm/session-context.js';

type Work = (em: EntityManager) => unknown;
type Propagations = Record<string, OrmTransactionOptions['propagation']>;

/** MikroORM's propagations that need one of ours, inside a transaction and outside. It handles the others itself. */
const INSIDE: Propagations = {
  nested: 'NESTED',
  required: 'REQUIRED',
  supports: 'REQUIRED',
  mandatory: 'REQUIRED',
  requires_new: 'REQUIRES_NEW',
  not_supported: 'NOT_SUPPORTED',
};
const OUTSIDE: Propagations = { nested: 'NESTED', required: 'NESTED', requires_new: 'NESTED' };

/** Replaces an EntityManager's transaction calls with ours, on the instance and on all its forks. */
export class TransactionCalls {
  /** To be assigned to an EntityManager. */
  readonly methods: Pick<
    EntityManager,
    'fork' | 'transactional' | 'begin' | 'commit' | 'rollback' | 'flush' | 'upsert' | 'upsertMany'
  >;

  constructor(
    client: EntityManager,
    private readonly ambient: () => Transactions | undefined,
    implicit: ImplicitTransactions,
  ) {
    const native = Object.getPrototypeOf(client) as EntityManager;
    const transactional = this.transactional.bind(this);
    const methods = {
      fork(this: EntityManager, options?: ForkOptions) {
        return Object.assign(native.fork.call(this, options), methods);
      },
      async transactional(this: EntityManager, work: Work, options: TransactionOptions = {}) {
        return transactional(this.getContext(false), work, options) ?? native.transactional.call(this, work, options);
      },
      async begin(this: EntityManager, options: TransactionOptions = {}) {
        const session = sessionOf(this.getContext(false));
        return session ? begin(session, options) : native.begin.call(this, options);
      },
      async commit(this: EntityManager) {
        const session = sessionOf(this.getContext(false));
        return session ? end(session, 'commit') : native.commit.call(this);
      },
      async rollback(this: EntityManager) {
        const session = sessionOf(this.getContext(false));
        return session ? end(session, 'rollback') : native.rollback.call(this);
      },
      async flush(this: EntityManager) {
        const em = this.getContext();
        return implicit.flush(em, () => native.flush.call(em));
      },
      async upsert(this: EntityManager, ...args: Parameters<EntityManager['upsert']>) {
        const em = this.getContext(false);
        return implicit.upsert(em, () => native.upsert.apply(em, args));
      },
      async upsertMany(this: EntityManager, ...args: Parameters<EntityManager['upsertMany']>) {
        const em = this.getContext(false);
        return implicit.upsert(em, () => native.upsertMany.apply(em, args));
      },
    } as TransactionCalls['methods'];
    this.methods = methods;
  }

  /** An empty fork of `model`, as MikroORM makes for a transaction. */
  fork(model: EntityManager, options: TransactionOptions = {}): EntityManager {
    return this.methods.fork.call(model, {
      disableContextResolution: true,
      cloneEventManager: true,
      flushMode: options.flushMode,
      disableTransactions: options.ignoreNestedTransactions,
      loggerContext: options.loggerContext,
      ...abortOptionsOf(options),
    });
  }

  /** Undefined for a call that is left to MikroORM. */
  private transactional(caller: EntityManager, work: Work, options: TransactionOptions): Promise<unknown> | undefined {
    const own = sessionOf(caller);
    // A transaction from `begin()` outside ours is known to its EntityManager alone.
    if (areTransactionsDisabled(caller) || (!own && (options.ctx ?? caller.isInTransaction()))) return undefined;
    const transactions: Transactions | undefined = own?.gate ?? this.ambient();
    const propagation = (transactions?.transactional ? INSIDE : OUTSIDE)[options.propagation ?? 'nested'];
    if (!transactions || !propagation) return undefined;
    if (transactions.transactional && (propagation === 'NESTED' || propagation === 'REQUIRED'))
      assertSameSessionContext(sessionContextOf(caller), transactions.session);

    return openWith({ caller, options }, () =>
      transactions.transaction({ ...settingsOf(options), propagation }, async (opened) => {
        // A call that joins or suspends opens no session.
        takeOpener();
        const session = opened as MikroOrmSession;
        if (propagation !== 'NOT_SUPPORTED') return work(session.em);
        const result = await work(session.outside);
        await session.outside.flush();
        return result;
      }),
    );
  }
}

async function begin(session: MikroOrmSession, options: TransactionOptions): Promise<void> {
  if (areTransactionsDisabled(session.handle)) return;
  const manual = await session.gate.begin(settingsOf(options));
  const manualSavepoint = manual.gate.session as MikroOrmSession;
  manualSavepoint.startFrom(session.handle, options);
  session.manualSavepoint = { session: manualSavepoint, manual };
}

/** After a failed commit, users call `rollback`, which must find the savepoint. */
async function end(session: MikroOrmSession, action: 'commit' | 'rollback'): Promise<void> {
  const { parent } = session;
  if (parent?.manualSavepoint?.session === session) {
    await parent.manualSavepoint.manual[action]();
    parent.manualSavepoint = undefined;
  } else if (areTransactionsDisabled(session.handle)) {
    if (action === 'commit') await session.handle.flush();
  } else {
    throw refusalToEnd(`em.${action}`);
  }
}

function settingsOf(options: TransactionOptions): BeginOptions {
  return { ...beginOptionsOf(options), readOnly: options.readOnly };
}
