import { PoolExhaustedError, TransactionContext } from '@oncommit/core';
import { isPoolTimeout, isRefusedCommit } from '../orm/prisma-errors.js';
import {
  NO_LIMIT,
  type InternalClient,
  type PrismaTransaction,
  type PrismaTransactionOptions,
} from '../orm/prisma-internals.js';

/** Transactions queue in core, so Prisma's pool is short of a connection only while plain queries hold them all. */
const MAX_WAIT = 30_000;

/**
 * Starts and ends one client's interactive transactions. Prisma puts a connection back in its pool even if COMMIT or
 * ROLLBACK failed on it, and the pool may lend it again before it sees the socket close. So each such failure buys one
 * failed start another try, which is safe since nothing has run yet.
 */
export class InteractiveTransactions {
  /** How many dead connections the pool may hold. */
  private suspects = 0;

  constructor(
    private readonly client: InternalClient,
    private readonly poolSize: number,
  ) {}

  async start(isolationLevel: PrismaTransactionOptions['isolationLevel']): Promise<PrismaTransaction> {
    const limits = { isolationLevel, maxWait: MAX_WAIT, timeout: NO_LIMIT };
    try {
      // The guard refuses a start from inside a transaction, and a new socket would keep the transaction's context.
      const started = await TransactionContext.detach(() => this.client._engine.transaction('start', {}, limits));
      return { kind: 'itx', ...started };
    } catch (cause) {
      if (isPoolTimeout(cause)) throw exhausted(cause);
      if (this.suspects === 0) throw cause;
      this.suspects--;
      return this.start(isolationLevel);
    }
  }

  async end(action: 'commit' | 'rollback', transaction: PrismaTransaction): Promise<void> {
    try {
      await this.client._engine.transaction(action, {}, transaction);
    } catch (error) {
      if (!isRefusedCommit(error)) this.suspects = Math.min(this.suspects + 1, this.poolSize);
      throw error;
    }
  }
}

function exhausted(cause: unknown): PoolExhaustedError {
  return new PoolExhaustedError(
    "A transaction got no connection from Prisma's pool. Raise the pool size, and give it to " +
      'PrismaTransactionAdapter as poolSize.',
    { cause },
  );
}
