import { TransactionSetupError } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { checkPrivateParts, drivers, undoAll, type Driver as NativeDriver } from '@oncommit/sql/kit';
import {
  CompiledQuery,
  type ConnectionProvider,
  type DatabaseConnection,
  type Driver,
  type KyselyProps,
  type Log,
} from 'kysely';
import type { AnyKysely } from './access.js';
import { privateFieldsOf } from './private-fields.js';

// Everything that the adapter uses of Kysely and its pools, and that they do not promise to keep.

/** The methods that return a new instance on the same driver, in any supported version. */
export const DERIVING_METHODS = [
  'withPlugin',
  'withoutPlugins',
  'withSchema',
  'withTables',
  '$extendTables',
  '$omitTables',
  '$pickTables',
];

/** The methods of an executor that use its connection provider, or pass it on. */
export const EXECUTOR_METHODS = [
  'provideConnection',
  'withPlugin',
  'withPlugins',
  'withPluginAtFront',
  'withoutPlugins',
] as const;

export function checkExecutor(db: AnyKysely): void {
  const methods = [...EXECUTOR_METHODS, 'withConnectionProvider'].map((name) => [`executor.${name}`, 'function']);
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
export function nativeConnectionOf(connection: DatabaseConnection): object {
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

interface Pool {
  /** `pg`'s. */
  readonly _clients?: object[];
  /** `mysql2`'s. */
  readonly _allConnections: { toArray(): object[] };
}

export function checkPool(pool: object, driver: NativeDriver): void {
  const expected = driver === drivers.pg ? 'connect' : driver === drivers.mysql2 ? 'getConnection' : 'prepare';
  if (typeof pool !== 'object' || typeof (pool as Record<string, unknown> | null)?.[expected] !== 'function') {
    throw new TransactionSetupError(
      'The option `pool` of KyselyTransactionAdapter must be the object that the dialect was given: a pool of pg or ' +
        'mysql2, or a database of better-sqlite3.',
    );
  }
  if (driver === drivers.pg) checkPrivateParts('pg', pool, { _clients: 'array' });
  if (driver === drivers.mysql2) checkPrivateParts('mysql2', pool, { '_allConnections.toArray': 'function' });
}

export function connectionsOf(pool: object): object[] {
  const { _clients, _allConnections } = pool as Pool;
  return _clients ?? _allConnections.toArray();
}

/**
 * Finds which of the driver's connections `connection` sends through, by catching a statement just before it is sent.
 * That also proves that Kysely calls the method in which BEGIN joins the first statement.
 */
export function senderAmong(natives: readonly object[], connection: DatabaseConnection, driver: NativeDriver): object {
  const method = driver === drivers['better-sqlite3'] ? 'prepare' : 'query';
  let sender: object | undefined;
  const intercept = (native: object): (() => void) =>
    overrideMethod(native as Record<typeof method, () => never>, method, () => () => {
      sender = native;
      throw new Error('This statement is not sent.');
    });
  const restore = undoAll(...natives.map(intercept));
  try {
    // The instance's own method would log the error.
    const { executeQuery } = Object.getPrototypeOf(connection) as DatabaseConnection;
    executeQuery.call(connection, CompiledQuery.raw('SELECT 1')).catch(() => undefined);
  } finally {
    restore();
  }
  if (sender) return sender;
  throw new TransactionSetupError(
    `Kysely did not send a statement through the ${method}() of any connection that KyselyTransactionAdapter knows. ` +
      "Use a version of Kysely that the adapter supports. If you give the option `pool`, it must be the dialect's own.",
  );
}
