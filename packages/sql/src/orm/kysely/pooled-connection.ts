import { TransactionContext } from '@oncommit/core';
import { overrideMethod } from '../../installation/override.js';
import type { PgClient } from '../../postgres/pg-client.js';
import { PgConnection, type PgConnectionOptions } from '../../postgres/pg-connection.js';
import { queryPg, undivertedPgClient } from '../../postgres/pg-stand-in.js';
import type { Lender } from '../../sql-connection.js';
import { drivers, type Driver, type DriverConnection } from '../drivers.js';
import type { KyselyConnection } from './kysely-types.js';
import type { KyselyLending } from './lending.js';

/** A borrowed connection, with Kysely's own wrapper of it. */
export type BorrowedFromKysely = DriverConnection & { readonly kysely: KyselyConnection };

// All adapters of one instance share these, since only the first one's overrides are installed.
const pooledConnections = new WeakMap<KyselyConnection, PooledConnection>();

export async function borrowFromKysely(
  lending: KyselyLending,
  driver: Driver,
  log: Lender['log'],
  options: PgConnectionOptions,
): Promise<BorrowedFromKysely> {
  const { kysely, release } = await TransactionContext.detach(lending.acquire);
  let pooled = pooledConnections.get(kysely);
  try {
    if (!pooled)
      pooledConnections.set(kysely, (pooled = new PooledConnection(driver, kysely, lending.nativeOf(kysely))));
  } catch (error) {
    release();
    throw error;
  }
  return pooled.borrow({ release, log }, options);
}

/** The driver's connection inside a borrowed one, as Kysely holds it. */
export function kyselyClientOf({ kysely }: BorrowedFromKysely): object {
  return (pooledConnections.get(kysely) as PooledConnection).client;
}

/** One connection of Kysely's pool, for as long as it lives. */
class PooledConnection {
  private readonly native: object;
  private borrowed: DriverConnection | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly kysely: KyselyConnection,
    readonly client: object,
  ) {
    this.native = driver === drivers.pg ? this.divert(client as PgClient) : client;
  }

  borrow(lender: Lender, options: PgConnectionOptions): BorrowedFromKysely {
    const release = (broken: boolean): void => {
      this.borrowed = undefined;
      if (broken) this.driver.close?.(this.native);
      lender.release(broken);
    };
    this.borrowed = this.driver.borrow(this.native, { log: lender.log, release }, options);
    return Object.assign(this.borrowed, { kysely: this.kysely });
  }

  /** Kysely's statements must carry the BEGIN that is held back. */
  private divert(client: PgClient): PgClient {
    const undiverted = undivertedPgClient(client);
    overrideMethod(client, 'query', (original) => (...args) => {
      const { borrowed } = this;
      return borrowed instanceof PgConnection ? (queryPg(borrowed, ...args) as never) : original(...args);
    });
    return undiverted;
  }
}
