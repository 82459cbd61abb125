import { TransactionContext } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { bindToCaller, guardPool, undoAll } from '@oncommit/sql/kit';
import type { DataSource, QueryRunner } from 'typeorm';
import type { DriverQueryRunner } from './typeorm-internals.js';

type Adapter = Parameters<typeof guardPool>[0];

const remedy =
  'Get query runners from dataSource.createQueryRunner(), in onModuleInit or later. For one that stays outside ' +
  'the transaction, call that in TransactionContext.detach().';

/** In a transaction, refuses every way to a connection that does not lead through the adapter. */
export function guardDriver(adapter: Adapter, { driver, options }: DataSource): () => void {
  // A DataSource may be initialized by the first transaction that needs it.
  const connecting = (['connect', 'afterConnect'] as const).map((method) =>
    overrideMethod(driver, method, (original) => () => TransactionContext.detach(original)),
  );
  // SQLite has no pool: the driver's one query runner holds the connection.
  if (options.type === 'better-sqlite3') {
    return undoAll(...connecting, guardPool(adapter, driver, 'createQueryRunner', { remedy, synchronous: true }));
  }
  return undoAll(
    ...connecting,
    guardPool(adapter, driver, 'obtainMasterConnection', { remedy }),
    guardPool(adapter, driver, 'obtainSlaveConnection', { remedy }),
  );
}

const OWN_RUNNER_METHODS: Pick<DriverQueryRunner, 'connect' | 'stream'> = {
  connect() {
    return TransactionContext.detach(() => inherited(this).connect.call(this));
  },
  async stream(...args) {
    return bindToCaller(await inherited(this).stream.apply(this, args));
  },
};

/** A runner that was made outside a transaction stays TypeORM's own, and may connect wherever it is used. */
export function keepOutside(runner: QueryRunner): QueryRunner {
  return Object.assign(runner, OWN_RUNNER_METHODS);
}

function inherited(runner: object): DriverQueryRunner {
  return Object.getPrototypeOf(runner);
}
