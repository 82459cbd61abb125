import { TransactionSetupError } from '@oncommit/core';
import { checkPrivateParts, drivers, KYSELY_EXECUTOR_METHODS, type Driver as NativeDriver } from '@oncommit/sql/kit';
import type { ConnectionProvider, Driver, KyselyProps, Log } from 'kysely';
import type { AnyKysely } from './access.js';
import { privateFieldsOf } from './private-fields.js';

// Everything that the adapter uses of Kysely and its pools, and that they do not promise to keep. What it
// shares with MikroORM's adapter is in @oncommit/sql's orm/kysely.

export function checkExecutor(db: AnyKysely): void {
  const methods = [...KYSELY_EXECUTOR_METHODS, 'withConnectionProvider'].map((name) => [
    `executor.${name}`,
    'function',
  ]);
  checkPrivateParts(
    'Kysely',
    { executor: db.getExecutor() },
    { 'executor.adapter': 'object', ...Object.fromEntries(methods) },
  );
}

/** By name too, since Kysely may be loaded in both module formats. */
export function isInstanceOf(value: object, type: abstract new (...args: never[]) => object): boolean {
  return value instanceof type || (value as object).constructor.name === type.name;
}

interface PrivateParts {
  readonly props: KyselyProps;
  readonly dialectDriver: Driver;
  readonly provider: ConnectionProvider;
  readonly log: Log;
  pool(): object | undefined;
}

/** Reads them through `node:inspector`. */
export function privatePartsOf(db: AnyKysely): PrivateParts {
  const props = fieldWith<KyselyProps>(db, 'driver');
  const dialectDriver = fieldWith<Driver>(props.driver, 'acquireConnection');
  let pool: object | undefined;
  const findPool = (): object | undefined => {
    const { pool: given } = fieldWith<{ pool?: object }>(dialectDriver, 'pool', 'database');
    return typeof given === 'object' ? given : privateFieldsOf(dialectDriver).find(([, value]) => 'end' in value)?.[1];
  };
  return {
    props,
    dialectDriver,
    provider: fieldWith(props.executor, 'provideConnection'),
    log: fieldWith(props.driver, 'isLevelEnabled'),
    pool: () => (pool ??= findPool()),
  };
}

/** The driver's connection inside one of Kysely's, read through `node:inspector`. */
export function nativeConnectionOf(connection: object): object {
  return fieldWith(connection, 'query', 'prepare');
}

/** Fields are found by their shape, which outlasts a rename or a minifier. */
function fieldWith<Field>(target: object, ...keys: string[]): Field {
  let cause: unknown;
  try {
    const field = privateFieldsOf(target).find(([, value]) => keys.some((key) => key in value));
    if (field) return field[1] as Field;
  } catch (error) {
    cause = error;
  }
  throw new TransactionSetupError(
    `KyselyTransactionAdapter cannot reach the driver inside ${target.constructor.name}. Give it the dialect's pool ` +
      'as the option `pool`. Without that it needs Kysely 0.28 or 0.29, the instance itself and not a proxy of it, ' +
      'and a Node.js process that may use node:inspector.',
    { cause },
  );
}

export function checkPool(pool: object, driver: NativeDriver): void {
  const expected = driver === drivers.pg ? 'connect' : driver === drivers.mysql2 ? 'getConnection' : 'prepare';
  if (typeof pool !== 'object' || typeof (pool as Record<string, unknown> | null)?.[expected] !== 'function') {
    throw new TransactionSetupError(
      'The option `pool` of KyselyTransactionAdapter must be the object that the dialect was given: a pool of pg or ' +
        'mysql2, or a database of better-sqlite3.',
    );
  }
}
