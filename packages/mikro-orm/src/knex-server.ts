import { TransactionSetupError, type AdapterHost, type Gate } from '@oncommit/core';
import { overrideMethod, type Dialect, type PgConnectionOptions } from '@oncommit/sql';
import { KnexBasedAdapter, undoAll, type DriverConnection } from '@oncommit/sql/kit';
import type { SqlDriverConnection } from './orm/mikro-orm-internals.js';

export type Connection = DriverConnection;
export type Transactions = Pick<AdapterHost<Connection>, 'transaction'> & { readonly transactional?: boolean };

/** Where the running code is. */
export interface Ambient {
  gate(): Gate<Connection> | undefined;
}

/** The Knex adapter's mechanics, for one Knex instance of MikroORM's. */
class JoinedKnex extends KnexBasedAdapter<object> {
  private ambient: Ambient | undefined;

  constructor(
    readonly client: object,
    options: PgConnectionOptions,
  ) {
    super(client, options);
  }

  get rules(): Dialect {
    return this.sqlDialect;
  }

  get isOpen(): boolean {
    return this.connected;
  }

  /** Returns what undoes it. */
  joinTo(ambient: Ambient): () => void {
    this.ambient = ambient;
    return this.install();
  }

  override gate(): Gate<Connection> | undefined {
    return this.ambient?.gate();
  }

  /** Where the pool is left to itself, so is the transaction that MikroORM puts around a flush. */
  protected override get transactions(): Transactions | undefined {
    return this.gate();
  }
}

/** One database server of MikroORM's. It gets a new Knex instance whenever MikroORM connects again. */
export class KnexServer {
  private latest: JoinedKnex | undefined;

  constructor(
    private readonly connection: SqlDriverConnection,
    private readonly options: PgConnectionOptions,
  ) {
    if (typeof connection.getKnex !== 'function') {
      throw new TransactionSetupError(
        'MikroOrmTransactionAdapter cannot keep its guarantees on this driver. Use the one for PostgreSQL, MySQL, ' +
          'MariaDB or SQLite.',
      );
    }
  }

  get knex(): JoinedKnex {
    const instance = this.connection.getKnex();
    return this.latest?.client === instance ? this.latest : (this.latest = new JoinedKnex(instance, this.options));
  }

  /** A Knex transaction whose statements go through `gate`. */
  contextFor(gate: Gate<Connection>): unknown {
    return this.knex.openSession(gate).handle;
  }

  /** Makes this Knex instance join, and each later one. Returns what undoes it. */
  join(ambient: Ambient): () => void {
    let leave = this.knex.joinTo(ambient);
    return undoAll(
      () => leave(),
      overrideMethod(this.connection, 'createKnex', (create) => () => {
        leave();
        create();
        leave = this.knex.joinTo(ambient);
      }),
    );
  }
}
