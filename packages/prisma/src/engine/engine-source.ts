import { availableParallelism } from 'node:os';
import { TransactionSetupError } from '@oncommit/core';
import type { Dialect } from '@oncommit/sql';
import type { ConnectionSource, PrismaConnection } from '../orm/prisma-connection.js';
import { datasourceUrlOf, type EngineConfig, type InternalClient } from '../orm/prisma-internals.js';
import { ENGINE_DIALECTS } from './dialects/index.js';
import { EngineConnection } from './engine-connection.js';
import { InteractiveTransactions } from './interactive-transactions.js';
import { foundNoTransaction, isUnpreparable } from '../orm/prisma-errors.js';

/** The default of the `pg` and `mariadb` pools, and of those modelled on them. */
const USUAL_POOL_SIZE = 10;

/** Where the driver is out of reach, a connection is one of Prisma's interactive transactions. */
export class EngineSource implements ConnectionSource {
  readonly poolSize: number;
  readonly openSideConnection = undefined;
  private readonly transactions: InteractiveTransactions;

  constructor(
    private readonly client: InternalClient,
    private readonly dialect: Dialect,
    statedPoolSize: number | undefined,
  ) {
    this.poolSize = ENGINE_DIALECTS[dialect.name].sessions ? (statedPoolSize ?? poolSizeOf(client._engineConfig)) : 1;
    this.transactions = new InteractiveTransactions(client, this.poolSize);
  }

  async connect(): Promise<PrismaConnection> {
    return new EngineConnection(this.client, this.dialect, this.transactions);
  }

  /** SQLite has one connection, so an operation cannot miss it. */
  async prove(): Promise<void> {
    if (!ENGINE_DIALECTS[this.dialect.name].sessions) return;
    const connection = new EngineConnection(this.client, this.dialect, this.transactions);
    try {
      await connection.begin({});
      await connection.savepoint('oncommit_probe');
      await connection.releaseSavepoint('oncommit_probe');
    } catch (cause) {
      if (isUnpreparable((cause as Error).cause)) return;
      if (!foundNoTransaction(cause)) throw cause;
      throw new TransactionSetupError(
        "PrismaTransactionAdapter sent a statement in one of Prisma's interactive transactions, and it ran outside. " +
          'Use a version of Prisma, and a driver adapter, that keep a transaction on one connection.',
        { cause },
      );
    } finally {
      await connection.rollback();
    }
  }
}

function poolSizeOf(config: EngineConfig): number {
  if (config.adapter) {
    const settings = config.adapter.config;
    return settings?.max ?? settings?.connectionLimit ?? USUAL_POOL_SIZE;
  }
  const limit = /[?&]connection_limit=(\d+)/.exec(datasourceUrlOf(config) ?? '')?.[1];
  // The Rust engine takes twice the physical cores, plus one. Node counts logical cores, and too few is the safe side.
  return Number(limit) || availableParallelism() + 1;
}
