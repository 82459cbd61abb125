import { EventType, type EntityManager, type UnitOfWork } from '@mikro-orm/core';
import { UnexpectedRollbackError } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import type { Ambient, Transactions } from './servers/server.js';
import { entityMetadataOf, flusherOf, primaryOf, unitInternals } from './orm/mikro-orm-internals.js';
import type { MikroOrmSession } from './mikro-orm-session.js';
import { openWith, type ImplicitCall } from './opener.js';
import { hasSubscribers } from './transaction-events.js';

const UPSERT_EVENTS = [EventType.beforeUpsert, EventType.afterUpsert];
/** `afterFlush` is missing because MikroORM dispatches it after the commit. */
const FLUSH_EVENTS = Object.values(EventType).filter(
  (event) => ![EventType.onInit, EventType.onLoad, EventType.afterFlush, ...UPSERT_EVENTS].includes(event),
);

type Write = (context: unknown) => Promise<unknown>;

/** One call of `flush()`, and the flushes that MikroORM queues behind it. */
interface FlushRound {
  /** Resolves when the unit of work can flush again. */
  readonly idle: Promise<unknown>;
  /** Each resolves when the listeners of one flush have run. */
  readonly completions: Promise<unknown>[];
}

// Two adapters on one MikroORM may each see a part of the same flush.
const rounds = new WeakMap<EntityManager, FlushRound>();
/** What takes the place of MikroORM's own transaction, for each flush that has yet to write. */
const writers = new WeakMap<UnitOfWork, (write: Write) => Promise<void>>();

/**
 * Runs a flush or upsert that has no transaction in one of ours, so that what its hooks and subscribers publish or
 * write commits with its rows. A call that has no hook or subscriber is left to MikroORM.
 */
export class ImplicitTransactions {
  private readonly prepared = new WeakSet<EntityManager>();

  constructor(
    private readonly client: EntityManager,
    private readonly ambient: Ambient,
    private readonly transactions: () => Transactions | undefined,
  ) {}

  /** `flush` is MikroORM's own. */
  flush(em: EntityManager, flush: () => Promise<void>): Promise<void> {
    return rounds.has(em) || !this.coversFlush(em) ? flush() : this.flushRound(em, flush);
  }

  /** `upsert` is MikroORM's own. */
  upsert<T>(em: EntityManager, upsert: () => Promise<T>): Promise<T> {
    const inTransaction = em.isInTransaction() || this.ambient.gate()?.transactional;
    if (inTransaction || !this.covers(em, UPSERT_EVENTS)) return upsert();
    return this.run({ em }, (session) => {
      this.startWriting(session, em);
      return upsert().finally(() => useOwnEm(session));
    });
  }

  /** Replaces the transaction that MikroORM puts around a flush's statements. Returns what undoes it. */
  install(): () => void {
    return overrideMethod(primaryOf(this.client), 'transactional', (original) => (write, options) => {
      const em = flusherOf(options);
      if (!em) return original(write, options);
      const uow = em.getUnitOfWork(false);
      const writer = writers.get(uow);
      if (writer) return writer(write);
      // A fork that was made before the application started has MikroORM's `flush`, so this is the first we see of it.
      if (!this.covers(em, FLUSH_EVENTS)) return original(write, options);
      return this.run({ em, uow }, (session) => this.write(session, em, write));
    });
  }

  private coversFlush(em: EntityManager): boolean {
    return !em.isInTransaction() && this.covers(em, FLUSH_EVENTS);
  }

  private covers(em: EntityManager, events: readonly EventType[]): boolean {
    if (!em.config.get('implicitTransactions')) return false;
    return (hasSubscribers(em, events) || hasHooks(em, events)) && this.transactions() !== undefined;
  }

  private async flushRound(em: EntityManager, flush: () => Promise<void>): Promise<void> {
    this.prepare(em);
    let finish!: (value?: unknown) => void;
    const round: FlushRound = { idle: new Promise((resolve) => (finish = resolve)), completions: [] };
    rounds.set(em, round);
    try {
      await flush();
    } finally {
      rounds.delete(em);
      finish();
      await Promise.all(round.completions);
    }
  }

  /**
   * MikroORM's flush starts in the transaction, pauses after its last statement, and goes on to `afterFlush` once the
   * transaction has ended. Listeners wait until it has finished, because they may want to flush the same EntityManager.
   */
  private flushOnce(em: EntityManager, round: FlushRound, flush: () => Promise<void>): Promise<void> {
    const uow = em.getUnitOfWork(false);
    return new Promise((resolve, reject) => {
      let flushing: Promise<void> | undefined;
      let paused: { resume(): void; fail(error: unknown): void } | undefined;
      const committed = async (): Promise<void> => {
        paused?.resume();
        resolve(flushing);
        await round.idle;
      };
      const work = (session: MikroOrmSession): Promise<void> =>
        new Promise((written, failed) => {
          writers.set(uow, async (write) => {
            await this.write(session, em, write);
            await new Promise<void>((resume, fail) => {
              paused = { resume, fail };
              written();
            });
          });
          flushing = flush().finally(() => {
            writers.delete(uow);
            useOwnEm(session);
          });
          flushing.then(written, failed);
        });
      const completion = this.run({ em, uow, committed }, work).then(
        () => {
          paused?.resume();
          resolve(flushing);
        },
        async (error) => {
          paused?.fail(error);
          await flushing?.catch(() => undefined);
          reject(error);
        },
      );
      round.completions.push(completion);
    });
  }

  private async write(session: MikroOrmSession, em: EntityManager, write: Write): Promise<void> {
    this.startWriting(session, em);
    // Subscribers expect `afterTransactionStart` ahead of the entities' hooks, and BEGIN waits for a first statement.
    await session.gate.execute(async () => undefined);
    try {
      await write(session.context);
    } finally {
      em.resetTransactionContext();
      useOwnEm(session);
    }
  }

  /**
   * MikroORM drops what is persisted into an EntityManager that is writing. So from here on the injected one is the
   * transaction's own, which is flushed before the commit.
   */
  private startWriting(session: MikroOrmSession, em: EntityManager): void {
    // The client itself is what MikroORM's own code asks, so it can only make way afterwards.
    if (em !== this.client) useOwnEm(session);
  }

  private async run<T>(call: ImplicitCall, work: (session: MikroOrmSession) => Promise<T>): Promise<T> {
    const { em } = call;
    this.prepare(em);
    const injected = this.client.getContext(false);
    let opened: MikroOrmSession | undefined;
    const result = await openWith({ implicit: call }, () =>
      (this.transactions() as Transactions).transaction({}, (session) => {
        opened = session as MikroOrmSession;
        if (opened.parent || injected === em) opened.ambientEm = injected;
        return work(opened);
      }),
    );
    if (opened?.status === 'committed') return result;
    throw new UnexpectedRollbackError(
      'A flush or upsert was rolled back because one of its hooks or subscribers called setRollbackOnly(). Throw an ' +
        'error there instead.',
    );
  }

  /** Both changes do nothing outside an implicit transaction, so they stay for the life of `em`. */
  private prepare(em: EntityManager): void {
    if (this.prepared.has(em)) return;
    this.prepared.add(em);
    overrideMethod(unitInternals(em.getUnitOfWork(false)), 'doCommit', (flush) => () => {
      const round = rounds.get(em);
      return round && this.coversFlush(em) ? this.flushOnce(em, round, flush) : flush();
    });
    if (em === this.client) return;
    // A request's EntityManager follows the context too, but must stay itself in the middle of its own call.
    overrideMethod(em, 'getContext', (original) => (validate) => {
      const session = this.ambient.gate()?.session as MikroOrmSession | undefined;
      return session?.implicit?.em === em ? em : original(validate);
    });
  }
}

function useOwnEm(session: MikroOrmSession): void {
  if (!session.parent) session.ambientEm = undefined;
}

function hasHooks(em: EntityManager, events: readonly EventType[]): boolean {
  return entityMetadataOf(em).some(({ hooks }) => events.some((event) => hooks[event]?.length));
}
