import { overrideMethod, PgConnection, type Lender, type PgClient, type PgConnectionOptions } from '@oncommit/sql';
import { drivers, queryPg, undivertedPgClient, type Driver, type DriverConnection } from '@oncommit/sql/kit';
import type { DatabaseConnection } from 'kysely';

/** A borrowed connection, with Kysely's own wrapper of it, which logs and shapes results. */
export type Connection = DriverConnection & { readonly kysely: DatabaseConnection };

/** One connection of Kysely's pool, for as long as it lives. */
export class PooledConnection {
  private readonly native: object;
  private borrowed: DriverConnection | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly kysely: DatabaseConnection,
    /** The driver's connection, as Kysely holds it. */
    readonly client: object,
  ) {
    this.native = driver === drivers.pg ? this.divert(client as PgClient) : client;
  }

  borrow(lender: Lender, options: PgConnectionOptions): Connection {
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
