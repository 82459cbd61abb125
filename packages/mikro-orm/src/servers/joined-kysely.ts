import type { Gate } from '@oncommit/core';
import { overrideMethod, type SqlAdapter } from '@oncommit/sql';
import {
  beginOptionsOf,
  GatedKyselyConnection,
  KYSELY_DERIVING_METHODS,
  KYSELY_EXECUTOR_METHODS,
  kyselyProviderOn,
  refusalToEnd,
  undoAll,
  type BorrowedFromKysely,
  type TransactionSettings,
} from '@oncommit/sql/kit';
import { kyselyLike, type KyselyInstance } from '../orm/kysely-internals.js';

export type KyselyAdapter = SqlAdapter<unknown, BorrowedFromKysely>;
export type KyselyGate = Gate<BorrowedFromKysely>;

/** The driver of an instance that is tied to a gate. Its transactions are the gate's. */
const GATED_DRIVER = {
  beginTransaction: (on: GatedKyselyConnection, settings: TransactionSettings) => on.begin(beginOptionsOf(settings)),
  commitTransaction: (on: GatedKyselyConnection) => on.end('commit'),
  rollbackTransaction: (on: GatedKyselyConnection) => on.end('rollback'),
  savepoint: (on: GatedKyselyConnection, name: string) => on.begin({}, name),
  releaseSavepoint: (on: GatedKyselyConnection, name: string) => on.end('commit', name),
  rollbackToSavepoint: (on: GatedKyselyConnection, name: string) =>
    on.end('rollback', name).then(() => on.begin({}, name)),
  destroy: () => Promise.reject(refusalToEnd('destroy')),
};

/** Makes MikroORM's Kysely instance join, and those that are derived from it later. Returns what undoes it. */
export function joinKysely(
  client: KyselyInstance,
  adapter: KyselyAdapter,
  gateNow: () => KyselyGate | undefined,
): () => void {
  const own = client.getExecutor();
  // A copy, which the overrides leave alone.
  const plain = own.withPlugins([]);
  const joined = own.withConnectionProvider({
    provideConnection(consumer, ...rest) {
      const gate = gateNow();
      return gate
        ? new GatedKyselyConnection(adapter, gate).provide(consumer)
        : plain.provideConnection(consumer, ...rest);
    },
  });

  const joinTransactions = (db: KyselyInstance): (() => void) => {
    const methods = db as unknown as Record<string, (...args: unknown[]) => KyselyInstance>;
    return undoAll(
      ...(['startTransaction', 'transaction'] as const).map((key) =>
        overrideMethod(db, key, (original) => () => {
          const gate = gateNow();
          return (gate ? tiedTo(db, adapter, gate)[key]() : original()) as never;
        }),
      ),
      ...KYSELY_DERIVING_METHODS.filter((key) => key in db).map((key) =>
        overrideMethod(methods, key, (original) => (...args) => {
          const derived = original(...args);
          joinTransactions(derived);
          return derived;
        }),
      ),
    );
  };

  return undoAll(
    ...KYSELY_EXECUTOR_METHODS.map((key) => overrideMethod(own, key, () => joined[key].bind(joined))),
    joinTransactions(client),
  );
}

/** What MikroORM takes for one of Kysely's controlled transactions. */
export function contextOn(client: KyselyInstance, adapter: KyselyAdapter, gate: KyselyGate): object {
  const context = tiedTo(client, adapter, gate);
  const open = async (): Promise<object> => {
    const savepoint = await context.startTransaction().execute();
    return Object.assign(savepoint, {
      releaseSavepoint: () => savepoint.commit(),
      rollbackToSavepoint: () => savepoint.rollback(),
    });
  };
  const refuse = (method: string) => (): never => {
    throw refusalToEnd(method);
  };
  return Object.assign(Object.defineProperty(context, 'isTransaction', { value: true }), {
    savepoint: () => ({ execute: open }),
    commit: refuse('commit'),
    rollback: refuse('rollback'),
  });
}

function tiedTo(db: KyselyInstance, adapter: KyselyAdapter, gate: KyselyGate): KyselyInstance {
  return kyselyLike(db, db.getExecutor().withConnectionProvider(kyselyProviderOn(adapter, gate)), GATED_DRIVER);
}
