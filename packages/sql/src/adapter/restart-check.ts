import type { AdapterConnection } from '@oncommit/core';
import type { Dialect } from '../dialect.js';
import type { SqlConnection } from '../sql-connection.js';

type Statement<Connection, T> = (connection: Connection) => Promise<T>;

/** For a statement of a transaction. An ordinary one is returned as it is, and costs nothing more. */
export function checkedForRestart<Connection extends AdapterConnection, T>(
  dialect: Dialect,
  sql: string,
  statement: Statement<Connection, T>,
): Statement<Connection, T> {
  if (!dialect.mayRestartTransaction?.(sql)) return statement;
  return (connection) =>
    (connection as Partial<SqlConnection>).runMarked?.(sql, () => statement(connection)) ?? statement(connection);
}
