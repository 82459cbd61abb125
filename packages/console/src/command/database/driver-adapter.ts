import type { AdapterSession } from '@oncommit/core';
import { SqlAdapter, type SqlConnection } from '@oncommit/sql';
import type { OpenDatabase } from './drivers.js';

/** Runs the outbox's SQL on one plain connection, with no ORM. Core makes its users take turns. */
export class DriverAdapter extends SqlAdapter<undefined, SqlConnection> {
  readonly client = undefined;
  readonly poolSize = 1;

  constructor(private readonly database: OpenDatabase) {
    super(database.dialect);
  }

  override get sharedConnection(): boolean {
    return true;
  }

  async connect(): Promise<SqlConnection> {
    return this.database.lend();
  }

  openSession(): AdapterSession<SqlConnection> {
    return { handle: undefined };
  }
}
