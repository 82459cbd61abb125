import type { AdapterHost, Gate } from '@oncommit/core';
import { overrideShared, undoAll } from '@oncommit/sql/kit';
import type { PrismaConnection } from '../orm/prisma-connection.js';
import {
  fromPrismaIsolation,
  type InternalClient,
  type PrismaPromise,
  type PrismaTransaction,
  type PrismaTransactionOptions,
} from '../orm/prisma-internals.js';
import { gateOf, type GatedTransaction, type PrismaSession } from './prisma-session.js';

type Transactions = Pick<AdapterHost<PrismaConnection>, 'transaction'> & { readonly transactional?: boolean };

/** Runs both forms of `$transaction` as `NESTED`. Returns what undoes it. */
export function joinTransactionCalls(client: InternalClient, ambient: () => Transactions | undefined): () => void {
  function nest(
    caller: InternalClient,
    stated: PrismaTransactionOptions | undefined,
    work: (session: PrismaSession) => PromiseLike<unknown>,
  ): Promise<unknown> | undefined {
    const transactions: Transactions | undefined = gateOf(transactionOf(caller)) ?? ambient();
    // The client's default limit is for transactions. Inside one of ours it would be a limit that no one asked for.
    const limit = transactions?.transactional ? undefined : client._engineConfig.transactionOptions.timeout;
    const options = { isolation: fromPrismaIsolation(stated?.isolationLevel), timeout: stated?.timeout ?? limit };
    return transactions?.transaction(options, (session) => work(session as PrismaSession));
  }

  return undoAll(
    overrideShared(client, '_transactionWithCallback', (caller, original, call) => {
      return nest(caller, call.options, (session) => call.callback(session.clientLike(caller))) ?? original(call);
    }),
    overrideShared(client, '_transactionWithArray', (caller, original, call) => {
      // Prisma throws its own error for an element that is not one of its promises.
      const invalid = call.promises.filter((promise) => promise?.[Symbol.toStringTag] !== 'PrismaPromise');
      if (invalid.length > 0) return original({ promises: invalid });
      return nest(caller, call.options, ({ gate }) => runInOrder(call.promises, gate)) ?? original(call);
    }),
  );
}

/** Only as part of a batch does a promise run afresh. Otherwise a retry would get the results that were rolled back. */
async function runInOrder(promises: PrismaPromise[], gate: Gate<PrismaConnection>): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const [index, promise] of promises.entries()) {
    const batch = { kind: 'batch', id: 'oncommit', index, lock: Promise.resolve(), gate } as GatedTransaction;
    results.push(await promise.requestTransaction(batch));
  }
  return results;
}

/** A transaction client shows its transaction only to the promises that it makes. */
function transactionOf(client: InternalClient): PrismaTransaction | undefined {
  let found: PrismaTransaction | undefined;
  void client._createPrismaPromise(async (transaction) => (found = transaction)).then();
  return found;
}
