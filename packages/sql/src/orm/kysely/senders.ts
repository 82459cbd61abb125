import { TransactionSetupError } from '@oncommit/core';
import { checkPrivateParts } from '../../installation/checks.js';
import { overrideMethod, undoAll } from '../../installation/override.js';
import { drivers, type Driver } from '../drivers.js';
import type { KyselyConnection } from './kysely-types.js';

const STATEMENT = { sql: 'SELECT 1', parameters: [] };

interface Pool {
  /** `pg`'s. */
  readonly _clients?: object[];
  /** `mysql2`'s. */
  readonly _allConnections: { toArray(): object[] };
}

export function checkPoolParts(pool: object, driver: Driver): void {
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
export function kyselySenderAmong(natives: readonly object[], connection: KyselyConnection, driver: Driver): object {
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
    const { executeQuery } = Object.getPrototypeOf(connection) as KyselyConnection;
    executeQuery.call(connection, STATEMENT).catch(() => undefined);
  } finally {
    restore();
  }
  if (sender) return sender;
  throw new TransactionSetupError(
    `Kysely did not send a statement through the ${method}() of any connection that the adapter knows. ` +
      "Use a version of Kysely that the adapter supports. If you give the option `pool`, it must be the dialect's own.",
  );
}
