import { EventEmitter } from 'node:events';
import { IllegalTransactionStateError, type AdapterHost, type AdapterSession, type Gate } from '@oncommit/core';
import { nativeOf, type DriverConnection } from '../drivers.js';
import type { HandleSession } from '../handle-session.js';
import { beginOptionsOf, refusalToEnd } from '../transaction-settings.js';
import type { Container, KnexClient, KnexInstance, KnexTransactionConfig } from './knex-internals.js';

type KnexGate = Gate<DriverConnection>;

/** A client that a transactor has bound to its transaction. */
export interface BoundClient extends KnexClient {
  readonly gate?: KnexGate;
}

interface Transactor extends KnexInstance {
  executionPromise?: Promise<unknown>;
  commit(value?: unknown): Promise<unknown>;
  rollback(error?: unknown): Promise<unknown>;
  transaction(...args: unknown[]): unknown;
}

/** Makes a `trx` whose statements go through `gate`. It inherits all else from the instance. */
export function transactorOn(knex: KnexInstance, parent: KnexClient, gate: KnexGate): Transactor {
  const trx: Transactor = Object.setPrototypeOf((...table: unknown[]) => trx.queryBuilder().table(...table), knex);
  Reflect.apply(EventEmitter, trx, []);
  const client = Object.assign(Object.create(parent), {
    gate,
    transacting: true,
    pool: undefined,
    emit: (event: string, ...args: unknown[]) => {
      trx.emit(event, ...args);
      return parent.emit(event, ...args);
    },
    acquireConnection: () => gate.execute((connection) => connection.flush().then(() => nativeOf(connection))),
    releaseConnection: async () => undefined,
  });
  trx.context = Object.assign(Object.create(knex.context), { client, withUserParams: refuseCopy });
  return Object.assign(trx, {
    isTransaction: true,
    isCompleted: () => gate.closed,
    savepoint: (...args: unknown[]) => trx.transaction(...args),
    commit: () => Promise.reject(refusalToEnd('commit')),
    rollback: () => Promise.reject(refusalToEnd('rollback')),
  });
}

function refuseCopy(): never {
  throw new IllegalTransactionStateError('withUserParams() cannot copy a transaction. Call it on the Knex instance.');
}

/** One call of `knex.transaction()`. */
export class KnexTransaction {
  constructor(
    private readonly knex: KnexInstance,
    private readonly client: KnexClient,
    private readonly config: KnexTransactionConfig,
  ) {}

  /** The callback ends it by settling its promise, or by calling `trx.commit()` or `trx.rollback()`. */
  run(transactions: Pick<AdapterHost<DriverConnection>, 'transaction'>, container: Container): Promise<unknown> {
    let silentRollback: Error | undefined;
    const work = (session: AdapterSession<DriverConnection>): Promise<unknown> =>
      new Promise((resolve, reject) => {
        const trx = this.transactor((session as HandleSession<DriverConnection, Transactor>).gate);
        // The callback runs before `outcome` exists. Knex's own commit and rollback calls need not be awaited.
        trx.executionPromise = handled(Promise.resolve().then(() => outcome));
        trx.commit = (value) => {
          resolve(value);
          return trx.executionPromise as Promise<unknown>;
        };
        trx.rollback = async (error) => {
          if (error === undefined) silentRollback ??= new Error('Transaction rejected with non-error: undefined');
          reject(error ?? silentRollback);
          await trx.executionPromise?.catch(() => undefined);
        };
        (container(trx) as Partial<PromiseLike<unknown>> | undefined)?.then?.(resolve, reject);
      });
    const outcome: Promise<unknown> = transactions.transaction(this.options, work).catch((error) => {
      if (!silentRollback || error !== silentRollback || this.config.doNotRejectOnRollback === false) throw error;
    });
    // A promise of its own for the caller, so that a failure which no one awaits is still reported.
    return outcome.then();
  }

  /** The caller ends it. Unlike Knex's own, `commit()` rejects if the work was not stored. */
  async begin(gate: KnexGate): Promise<Transactor> {
    const manual = await gate.begin(this.options);
    const trx = this.transactor(manual.gate);
    trx.executionPromise = handled(
      new Promise((resolve, reject) => {
        trx.commit = (value) => {
          const committing = manual.commit().finally(() => gate.release());
          resolve(committing.then(() => value));
          return committing;
        };
        trx.rollback = async (error) => {
          await manual.rollback();
          gate.release();
          if (error === undefined && this.config.doNotRejectOnRollback !== false) resolve(undefined);
          else reject(error ?? new Error('Transaction rejected with non-error: undefined'));
        };
      }),
    );
    return trx;
  }

  private get options(): ReturnType<typeof beginOptionsOf> {
    return { ...beginOptionsOf(this.config), readOnly: this.config.readOnly };
  }

  private transactor(gate: KnexGate): Transactor {
    const trx = transactorOn(this.knex, this.client, gate);
    if (this.config.userParams) trx.context.userParams = this.config.userParams;
    return trx;
  }
}

function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}
