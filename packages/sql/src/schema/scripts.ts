import type { AdapterConnection } from '@oncommit/core';
import type { Database } from '@oncommit/core/internal';
import type { SqlConnection } from '../sql-connection.js';
import { textOf } from './dialects.js';
import type { Sql } from './statements/fragment.js';
import type { ScriptSyntax } from './statements/table-dialect.js';

/** Sends several transactions in one round trip, once the driver, the server and what lies between have shown that they can. */
export class Scripts {
  /** Undefined until a probe has been answered. */
  private work: boolean | undefined;

  constructor(
    private readonly database: Database,
    private readonly syntax: ScriptSyntax,
  ) {}

  /** The rows of each SELECT. Undefined if nothing was run, and the caller must send its statements one by one. */
  async run<Row>(script: Sql): Promise<Row[][] | undefined> {
    const { database } = this;
    // Under a tenant, each statement is wrapped in a transaction.
    const hasTransaction = database.currentScope() || (database.tenantSetup && database.runtime.tenancy?.tenant);
    if (hasTransaction || !(this.work ??= await this.probe())) return undefined;
    const text = textOf(script, this.syntax.literal);
    try {
      return await database.execute(async (connection) => send<Row>(connection, text));
    } catch (error) {
      // After a fail-over, the server may be of another kind.
      this.work = undefined;
      throw error;
    }
  }

  private probe(): Promise<boolean> {
    return this.database.execute(async (connection) => {
      try {
        return (await send(connection, this.syntax.probe))?.length === 2;
      } catch (error) {
        if (connection.isRefusal(error)) return false;
        throw error;
      }
    });
  }
}

function send<Row>(connection: AdapterConnection, text: string): Promise<Row[][]> | undefined {
  return (connection as Partial<SqlConnection>).script?.<Row>(text);
}
