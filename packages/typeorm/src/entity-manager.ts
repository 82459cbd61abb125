import type { AdapterHost, IsolationLevel } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { undoAll } from '@oncommit/sql/kit';
import type { EntityManager, SaveOptions } from 'typeorm';
import type { Connection } from './driver-bridge.js';
import { withOwnData } from './save-data.js';
import type { JoinedQueryRunner, TypeOrmSession } from './typeorm-session.js';
import { isEntitySchema } from './typeorm-internals.js';

type Work = (manager: EntityManager) => Promise<unknown>;
type Transactions = Pick<AdapterHost<Connection>, 'transaction'>;

/** The methods that TypeORM wraps in a transaction of its own, and that take `data` for subscribers. */
const PERSISTING = ['save', 'remove', 'softRemove', 'recover'] as const;
type Persister = Record<(typeof PERSISTING)[number], (...args: unknown[]) => Promise<unknown>>;

/** Runs a call of `manager.transaction()`, in either of its forms, as `NESTED`. */
async function runTransaction(
  transactions: Transactions,
  first: IsolationLevel | Work,
  second?: Work,
): Promise<unknown> {
  const [isolation, work] = typeof first === 'function' ? [undefined, first] : [first, second];
  if (typeof work !== 'function') throw new TypeError('transaction() needs a function to run.');
  return transactions.transaction({ isolation }, ({ handle }) => work((handle as JoinedQueryRunner).manager));
}

const PERSISTING_WITH_OWN_DATA = Object.fromEntries(
  PERSISTING.map((method) => [
    method,
    function (this: Persister, ...args: unknown[]) {
      const persist = (): Promise<unknown> => (Object.getPrototypeOf(this) as Persister)[method].apply(this, args);
      return optionsIn(args)?.data ? withOwnData(persist) : persist();
    },
  ]),
);

/** Adapts the manager of a joined runner. */
export function joinRunnerManager(manager: EntityManager, runner: JoinedQueryRunner): EntityManager {
  // Once the transaction has ended, TypeORM's versions of these two would say "already released", hiding why.
  return Object.assign(manager, PERSISTING_WITH_OWN_DATA, {
    query: (sql: string, parameters?: unknown[]) => runner.query(sql, parameters),
    transaction: (first: IsolationLevel | Work, second?: Work) => runTransaction(runner.gate, first, second),
  });
}

/** Who runs a manager's transactions for the calling code. With no one, TypeORM does. */
export interface TransactionRunners {
  /** For `transaction()`. */
  explicit(): Transactions | undefined;
  /** For the transaction around `save()` and its like. */
  implicit(): Transactions | undefined;
}

/** Adapts a manager that has no runner of its own. Returns what undoes it. */
export function joinManager(manager: EntityManager, runners: TransactionRunners): () => void {
  return undoAll(
    overrideMethod(manager, 'transaction', (original) => {
      const replacement = (first: never, second: never): unknown => {
        const transactions = runners.explicit();
        return transactions ? runTransaction(transactions, first, second) : original(first, second);
      };
      return replacement as EntityManager['transaction'];
    }),
    ...PERSISTING.map((method) =>
      overrideMethod(manager as unknown as Persister, method, (original) => (...args) => {
        const { data, transaction } = optionsIn(args) ?? {};
        const persist = (): Promise<unknown> => (data ? withOwnData(() => original(...args)) : original(...args));
        const transactions = transaction === false ? undefined : runners.implicit();
        return transactions ? persistInTransaction(transactions, data, persist) : persist();
      }),
    ),
  );
}

function persistInTransaction(
  transactions: Transactions,
  data: object | undefined,
  persist: () => Promise<unknown>,
): Promise<unknown> {
  return transactions.transaction({}, async (opened) => {
    const session = opened as TypeOrmSession;
    // As under TypeORM's own transaction, subscribers see the call's data from BEGIN to COMMIT.
    if (data) session.handle.data = data;
    await session.start();
    return persist();
  });
}

/** The arguments are `([target], entity, [options])`. An entity may have fields that are named like options. */
function optionsIn([first, second, third]: unknown[]): SaveOptions | undefined {
  const hasTarget = typeof first === 'function' || typeof first === 'string' || isEntitySchema(first);
  return (hasTarget ? third : second) as SaveOptions | undefined;
}
