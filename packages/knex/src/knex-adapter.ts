import { TransactionSetupError } from '@oncommit/core';
import type { SqlConnection } from '@oncommit/sql';
import { checkOptions, KnexBasedAdapter, type DriverConnection } from '@oncommit/sql/kit';
import type { Knex } from 'knex';

export interface KnexAdapterOptions {
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

/** Loose on purpose: the types of two installed copies of Knex do not match each other. */
interface KnexLike {
  readonly isTransaction?: boolean;
  queryBuilder(): unknown;
}

/** Makes a Knex instance, and every builder that it has made or will make, join the current transaction. */
export class KnexTransactionAdapter<Client extends KnexLike = Knex> extends KnexBasedAdapter<Client> {
  readonly client: Client;

  constructor(knex: Client, options: KnexAdapterOptions = {}) {
    if (typeof knex?.queryBuilder !== 'function' || knex.isTransaction) {
      throw new TransactionSetupError('KnexTransactionAdapter needs a Knex instance. Is it in the `inject` list?');
    }
    checkOptions('KnexTransactionAdapter', options, 'fuseBegin', 'prepare');
    super(knex, options);
    this.client = knex;
  }

  override async prepareToBorrow(): Promise<(lent: SqlConnection) => DriverConnection> {
    return (lent) => lent as DriverConnection;
  }
}
