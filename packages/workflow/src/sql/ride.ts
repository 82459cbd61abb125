import type { SqlExecutor } from '@oncommit/core';
import type { Rider, Row, Statement } from './dialect.js';

/** Runs a statement, together with the rider if there is one, and resolves to the statement's own rows. */
export async function queryWith(rider: Rider | undefined, on: SqlExecutor, statement: Statement): Promise<Row[]> {
  const { text, parameters } = rider?.attachTo(statement) ?? statement;
  const { rows } = await on.query<Row>(text, parameters);
  rider?.detachFrom(rows[0]);
  return rows;
}
