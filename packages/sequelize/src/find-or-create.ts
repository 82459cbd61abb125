import { TransactionContext, type AdapterHost } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { beginOptionsOf, overrideShared, undoAll, type DriverConnection } from '@oncommit/sql/kit';
import type { Hooks, ModelClass, Options, SequelizeInternals } from './sequelize-internals.js';
import type { SequelizeSession } from './sequelize-session.js';

type Transactions = Pick<AdapterHost<DriverConnection>, 'transaction'>;

/**
 * `findOrCreate` is the one call that Sequelize wraps in a transaction of its own. Where hooks can see that, it runs
 * in one of ours, so that their statements and events end with it. Returns what undoes it.
 */
export function joinFindOrCreate(
  sequelize: SequelizeInternals,
  transactionsNow: () => Transactions | undefined,
): () => void {
  const undoers: (() => void)[] = [];
  const join = (defined: ModelClass): void => {
    // A scope is a subclass of its model.
    const undo = overrideShared(defined, 'findOrCreate', (model, original, ...args) => {
      const [options] = args;
      const hooked = hasAny(model.options.hooks) || hasAny(sequelize.options.hooks);
      if (!hooked || !options?.where || args.length > 1) return original(...args);
      const run = (): Promise<unknown> => {
        const transactions = transactionsNow();
        return transactions ? findOrCreate(transactions, model, original, options) : original(options);
      };
      if (options.transaction === null) return TransactionContext.detach(run);
      const inTransaction = options.transaction ?? sequelize.constructor._cls?.get('transaction');
      return inTransaction ? original(options) : run();
    });
    undoers.push(undo);
  };
  sequelize.modelManager.models.forEach(join);
  return undoAll(
    () => undoAll(...undoers)(),
    overrideMethod(sequelize.modelManager, 'addModel', (original) => (model) => {
      join(model);
      return original(model);
    }),
  );
}

async function findOrCreate(
  transactions: Transactions,
  model: ModelClass,
  original: ModelClass['findOrCreate'],
  options: Options,
): Promise<unknown> {
  try {
    return await transactions.transaction(beginOptionsOf(options), (session) =>
      original({ ...options, transaction: (session as SequelizeSession).handle }),
    );
  } catch (error) {
    if ((error as Error | undefined)?.name !== 'SequelizeUniqueConstraintError') throw error;
    // The row of a caller that won the race is not in this transaction's snapshot. Sequelize too looks outside it.
    const found = await model.findOne({ ...options, transaction: null });
    if (found === null) throw error;
    return [found, false];
  }
}

function hasAny(hooks: Hooks = {}): boolean {
  return Object.values(hooks).some((list) => list !== undefined && list.length > 0);
}
